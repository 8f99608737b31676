use std::path::Path;

use takt_iec::syntax::{ExpressionKind, Initial, Literal, Project};

use crate::faults;

fn load(files: &[(&str, &[u8])]) -> Project {
    let folder = tempfile::tempdir().expect("a scratch folder");
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap_or(Path::new(""))).expect("a folder");
        std::fs::write(path, bytes).expect("a file");
    }
    takt_iec::load(&[folder.path().into(), folder.path().join(files[0].0)], None)
}

#[test]
fn any_encoding_and_line_end_gives_the_same_text_and_lines() {
    let text = "PROGRAM p\nVAR s : STRING := 'Größe €'; END_VAR\nx = 1;\nEND_PROGRAM\n";
    let windows = text.replace('\n', "\r\n");
    let wide = |order: fn(u16) -> [u8; 2], mark: &str| {
        (mark.to_owned() + &windows).encode_utf16().flat_map(order).collect::<Vec<_>>()
    };
    for bytes in [
        text.replace('\n', "\r").into_bytes(),
        format!("\u{feff}{windows}\u{1a}").into_bytes(),
        encoding_rs::WINDOWS_1252.encode(&windows).0.into_owned(),
        [text.as_bytes(), b"// f\xfcr"].concat(),
        wide(u16::to_le_bytes, "\u{feff}"),
        wide(u16::to_be_bytes, ""),
    ] {
        let project = load(&[("P.ST", &bytes)]);
        assert_eq!(faults(&project), ["3:3 `=` compares; assign with `:=`"]);
        let Some(Initial::Value(value)) = &project.pous[0].variables[0].initial else { panic!() };
        assert_eq!(value.kind, ExpressionKind::Literal(Literal::String("Größe €".into())));
    }
}

#[test]
fn a_folder_is_read_once_and_without_what_editors_generate() {
    let program = |name| format!("PROGRAM {name} END_PROGRAM").into_bytes();
    let (a, b) = (program("a"), program("b"));
    let project = load(&[
        ("b.st", &b),
        ("Lib/a.st", &a),
        ("build/all.st", &a),
        (".backup/b.st", &b),
        ("notes.txt", b"?"),
    ]);
    assert_eq!(project.pous.iter().map(|pou| pou.name.key()).collect::<Vec<_>>(), ["A", "B"]);
    let folder = tempfile::tempdir().unwrap();
    for (path, cause) in
        [(folder.path().into(), "holds no program"), (folder.path().join("gone.st"), "cannot read")]
    {
        assert!(faults(&takt_iec::load(&[path], None))[0].contains(cause));
    }
}

#[test]
fn twincat_s_files_have_the_lines_of_their_xml() {
    let wrapped = |inner: &str| {
        format!("\u{feff}<?xml version=\"1.0\" encoding=\"utf-8\"?>\r\n<TcPlcObject>\r\n{inner}\r\n</TcPlcObject>").into_bytes()
    };
    let main = wrapped(
        "<POU Name=\"MAIN\"><Declaration><![CDATA[PROGRAM MAIN\nVAR a : INT; END_VAR]]></Declaration>
<Implementation><ST><![CDATA[a := 1;\na := ;]]></ST></Implementation>
<Action Name=\"Go\"><Implementation><ST><![CDATA[a := 2;]]></ST></Implementation></Action></POU>",
    );
    let object = wrapped(
        "<POU Name=\"B\"><Declaration>FUNCTION_BLOCK B</Declaration><Method Name=\"Run\"/></POU>",
    );
    let globals = wrapped(
        "<GVL Name=\"IO\"><Declaration>{attribute 'qualified_only'} VAR_GLOBAL g : INT; END_VAR</Declaration></GVL>",
    );
    let dut = wrapped("<DUT Name=\"E\"><Declaration>TYPE E : (X, Y); END_TYPE</Declaration></DUT>");
    let task = wrapped(
        "<Task Name=\"T\"><CycleTime>2000</CycleTime><PouCall><Name>MAIN</Name></PouCall></Task>",
    );
    let project = load(&[
        ("MAIN.TcPOU", &main),
        ("B.TcPOU", &object),
        ("x.TcGVL", &globals),
        ("E.TcDUT", &dut),
        ("T.TcTTO", &task),
    ]);
    assert_eq!(
        faults(&project),
        [
            "3:0 object orientation (`METHOD Run`) is not supported",
            "6:6 expected a value, found `;`"
        ]
    );
    assert!(
        project.pou("main").unwrap().actions[0].body.len() == 1 && project.types[0].name.is("E")
    );
    assert!(
        project.globals[0].name.is("IO")
            && project.globals[0].notes.attribute("qualified_only").is_some()
    );
    let interval = project.configurations[0].resources[0].tasks[0].interval.as_ref().unwrap();
    assert_eq!(interval.kind, ExpressionKind::Literal(Literal::Time(2_000_000)));
}
