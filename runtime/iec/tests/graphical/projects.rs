//! Whole projects, as their editors save them.

use takt_iec::syntax::Dialect;

use super::sheet::{Sheet, check, check_project, compile, pou, project_folder, st};

#[test]
fn a_folder_of_openplc_v3_runs_in_its_dialect() {
    let project = takt_iec::load(&[project_folder("conveyor")], None);
    assert_eq!(project.written_in, Some(Dialect::Matiec));
    assert_eq!(project.all_diagnostics().count(), 0);
    check_project(
        &project,
        None,
        &[
            "Start:      0100000010",
            "PartSensor: 1010101000",
            "BoxTaken:   0000000001",
            "Motor       0111111000",
            "Parts       0011223330",
        ],
    );
}

#[test]
fn a_folder_of_editor_v4_runs() {
    for path in [project_folder("gate"), project_folder("gate").join("project.json")] {
        let project = takt_iec::load(&[path], None);
        assert_eq!(project.written_in, None);
        check_project(
            &project,
            None,
            &["Button: 0111111110", "Loop: 0000000001", "Open 0111110001"],
        );
    }
}

#[test]
fn a_global_of_an_extension_is_refused_with_the_extensions_name() {
    let folder = tempfile::tempdir().unwrap();
    let file = Sheet::new()
        .project(&pou("program Main", "reading", "", &st("")))
        .replace("localVars", "externalVars");
    std::fs::write(folder.path().join("plc.xml"), file).unwrap();
    std::fs::create_dir(folder.path().join("sensor@c_ext")).unwrap();
    std::fs::write(folder.path().join("sensor@c_ext/baseconfnode.xml"), "").unwrap();
    let refusal = compile(&takt_iec::load(&[folder.path().into()], None), None).err().unwrap();
    assert!(
        refusal.contains("it needs an extension that is not run (`sensor@c_ext`)"),
        "{refusal}"
    );
}

#[test]
fn a_value_that_the_editor_left_on_an_instance_is_ignored() {
    let file = Sheet::new().project(&pou("program Main", "r:R_TRIG", "", &st("r(CLK := TRUE);")));
    let value = "</type><initialValue><simpleValue value='0'/></initialValue>";
    check(&file.replace("</type>", value), &["r.Q 10"]);
}

#[test]
fn every_kind_of_type_and_initial_value_is_read() {
    let simple = |value| format!("<simpleValue value='{value}'/>");
    let types = format!(
        "<dataTypes>
        <dataType name='Percent'><baseType><subrangeSigned><range lower='0' upper='100'/><baseType><INT/></baseType></subrangeSigned></baseType>
          <initialValue>{}</initialValue></dataType>
        <dataType name='Row'><baseType><array><dimension lower='-1' upper='2'/><baseType><INT/></baseType></array></baseType>
          <initialValue><arrayValue><value repetitionValue='3'>{}</value><value>{}</value></arrayValue></initialValue></dataType>
        <dataType name='Job'><baseType><struct>
          <variable name='title'><type><string length='8'/></type><initialValue>{}</initialValue></variable>
          <variable name='share'><type><derived name='Percent'/></type></variable>
          <variable name='size'><type><INT/></type></variable></struct></baseType>
          <initialValue><structValue><value member='size'>{}</value></structValue></initialValue></dataType>
        </dataTypes><pous>",
        simple("50"), simple("7"), simple("9"), simple("no quote"), simple("4"),
    );
    let body =
        st("VAR n : INT; END_VAR n := row[1] + row[2] + job.share + job.size + LEN(job.title);");
    let file = Sheet::new().project(&pou("program Main", "row:Row job:Job", "", &body));
    check(&file.replace("<pous>", &types), &["n 78 78"]);
}
