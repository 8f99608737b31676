//! What is wrong or unsupported is refused, by name and place.

use super::codesys::{added, title};
use super::sheet::{RAIL, Sheet, compile, load, pou, refusal, st};

#[track_caller]
fn assert_refused(file: &str, parts: &[&str]) {
    let refusal = refusal(file);
    assert!(parts.iter().all(|part| refusal.contains(part)), "{refusal}");
}

#[test]
fn an_error_names_the_pou_the_network_and_the_element() {
    for mut sheet in [Sheet::new(), Sheet::codesys()] {
        for (y, name) in [(100, "a"), (200, "Strat")] {
            title(sheet.at(0, y), "");
            let contact = sheet.contact(name, "", &[RAIL]);
            sheet.coil("q", "", &[contact]);
        }
        assert_refused(
            &sheet.file("LD", "a q"),
            &["plc.xml:8: POU Main, network 2, contact `Strat` (id 6): "],
        );
    }
}

#[test]
fn broken_wiring_is_refused() {
    type Draw = fn(&mut Sheet) -> (u64, &'static str);
    let cases: [(Draw, &str); 9] = [
        (|sheet| sheet.contact("a", "", &[]), "contact `a` (id 2): nothing is wired to it"),
        (|sheet| sheet.read(&"a OR ".repeat(801)), "longer than 4000 bytes"),
        (|sheet| sheet.contact("", "", &[RAIL]), "contact (id 2): it has no variable"),
        (|sheet| sheet.contact("a", "", &[(2, "")]), "it is wired in a loop"),
        (|sheet| sheet.contact("a", "", &[(77, "")]), "id 77, which no element has"),
        (|sheet| sheet.contact("a", "edge='both'", &[RAIL]), "the edge `both` is not supported"),
        (|sheet| sheet.add("continuation", "name='x'", ""), "no connector has this name"),
        (
            |sheet| (sheet.block("t:TON", &[], &["Q", "ET"]), "DONE"),
            "an output `DONE` that block `t`",
        ),
        (
            |sheet| (0..200).fold(RAIL, |last, _| sheet.contact("a", "", &[last])),
            "passes more than 200 elements",
        ),
    ];
    for (draw, cause) in cases {
        let mut sheet = Sheet::new();
        let source = draw(&mut sheet);
        sheet.coil("q", "", &[source]);
        assert_refused(&sheet.file("LD", "a q t:TON"), &["POU Main, network", cause]);
    }
}

#[test]
fn a_broken_chart_is_refused() {
    let chart = |draw: fn(&mut Sheet, (u64, &'static str))| {
        let mut sheet = Sheet::new();
        let first = sheet.step("First", &[]);
        draw(&mut sheet, first);
        sheet.file("SFC", "q")
    };
    assert_refused(
        &chart(|sheet, first| _ = sheet.transition("q", first)),
        &["transition `q` (id 3): it leads to no step"],
    );
    assert_refused(
        &chart(|sheet, first| _ = sheet.step("Second", &[first])),
        &["only a transition can lead to it"],
    );
    assert_refused(
        &chart(|sheet, first| _ = sheet.wired("macroStep", "", &[first], "")),
        &["a macro step is not supported"],
    );
    let jumps = chart(|sheet, first| {
        let transition = sheet.transition("q", first);
        sheet.jump_to_step("Nowhere", transition);
    });
    assert_refused(&jumps, &["jump to `Nowhere` (id 4): the chart has no such step"]);
    let untimed = chart(|sheet, first| {
        _ = sheet.wired(
            "actionBlock",
            "",
            &[first],
            "<action qualifier='D'><reference name='q'/></action>",
        )
    });
    assert_refused(&untimed, &["the qualifier `D` needs a time"]);
    assert_refused(&chart(|_, _| ()).replace("initialStep='true'", ""), &["no initial step"]);
}

#[test]
fn what_is_not_supported_is_refused_by_name_where_it_is_used() {
    let cases = [
        ("", String::new(), st("") + &added("<CFC/>"), "the language CFC is not supported"),
        ("", added("<Method name='Open'/>"), st(""), "object orientation (`METHOD`)"),
        (
            "",
            added("<SFCSettings><Flags><Tip Use='true'/></Flags></SFCSettings>"),
            st(""),
            "`SFCTip` is not supported",
        ),
        ("py:python_eval", String::new(), st(""), "it needs Beremiz's Python runtime"),
        (
            "",
            String::new(),
            format!(
                "<FBD><vendorElement localId='1'>{}</vendorElement></FBD>",
                added("<ElementType>selector</ElementType>")
            ),
            "`selector` is not supported",
        ),
    ];
    for (variables, parts, body, cause) in cases {
        let block = pou("functionBlock Odd", variables, &parts, &body);
        let file = |variables| {
            Sheet::new().project(&(block.clone() + &pou("program Main", variables, "", &st(""))))
        };
        assert_refused(&file("odd:Odd"), &["POU Odd", cause]);
        assert!(compile(&load(&file("q"), None), None).is_ok(), "{cause}");
    }
}

#[test]
fn other_xml_is_refused() {
    assert_refused("<html/>", &["not a PLCopen XML project"]);
    assert_refused("<project>\n<types>", &["plc.xml:2: this is not well-formed XML"]);
}

#[test]
fn a_diagram_that_would_explode_is_refused() {
    let mut sheet = Sheet::new();
    let shared = (0..190).fold(RAIL, |last, _| sheet.contact("a", "", &[last]));
    (0..1100).for_each(|_| _ = sheet.coil("q", "", &[shared]));
    assert_refused(&sheet.file("LD", "a q"), &["more than 200000 operations"]);
}
