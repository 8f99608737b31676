//! Contacts, coils, connectors and jumps.

use super::sheet::{RAIL, Sheet, check, load, refusal};

#[test]
fn every_kind_of_contact() {
    let mut sheet = Sheet::new();
    for (coil, kind) in [
        ("open", ""),
        ("closed", "negated='true'"),
        ("rose", "edge='rising'"),
        ("fell", "edge='falling'"),
    ] {
        let gate = sheet.contact("gate", "", &[RAIL]);
        let contact = sheet.contact("a", kind, &[gate]);
        sheet.coil(coil, "", &[contact]);
    }
    // An edge is sensed whether or not power reaches its contact.
    check(
        &sheet.file("LD", "gate a open closed rose fell"),
        &[
            "gate:  01111101",
            "a:     00110011",
            "open   00110001",
            "closed 01001100",
            "rose   00100000",
            "fell   00001000",
        ],
    );
}

#[test]
fn every_kind_of_coil_passes_its_power_on() {
    let mut sheet = Sheet::new();
    let mut power = sheet.contact("a", "", &[RAIL]);
    for (coil, kind) in [
        ("not_a", "negated='true'"),
        ("rose", "edge='rising'"),
        ("fell", "edge='falling'"),
        ("latch", "storage='set'"),
        ("plain", ""),
    ] {
        power = sheet.coil(coil, kind, &[power]);
    }
    let clear = sheet.at(0, 100).contact("clear", "", &[RAIL]);
    sheet.coil("latch", "storage='reset'", &[clear]);
    check(
        &sheet.file("LD", "a clear not_a rose fell latch plain"),
        &[
            "a:     110001",
            "clear: 000101",
            "not_a  001110",
            "rose   100001",
            "fell   001000",
            "latch  111000",
            "plain  110001",
        ],
    );
}

#[test]
fn openplc_goes_by_rows_and_codesys_by_the_file() {
    let copies = |mut sheet: Sheet, y| {
        let middle = sheet.at(300, 100).contact("middle", "", &[RAIL]);
        sheet.coil("last", "", &[middle]);
        let first = sheet.at(0, y).contact("first", "", &[RAIL]);
        sheet.coil("middle", "", &[first]);
        sheet.file("LD", "first middle last")
    };
    let (at_once, a_scan_late) = (["first: 0100", "last 0100"], ["first: 0100", "last 0010"]);
    check(&copies(Sheet::new(), 20), &at_once);
    check(&copies(Sheet::new(), 109), &at_once);
    check(&copies(Sheet::new(), 110), &a_scan_late);
    check(&copies(Sheet::codesys(), 20), &a_scan_late);
}

#[test]
fn a_body_that_openplcs_releases_order_differently_warns_until_its_order_is_stated() {
    let mut sheet = Sheet::new();
    let middle = sheet.at(0, 200).contact("middle", "", &[RAIL]);
    sheet.coil("last", "", &[middle]);
    let first = sheet.at(0, 100).contact("first", "", &[RAIL]);
    sheet.coil("middle", "", &[first]);
    let pulse = sheet.at(0, 10).contact("middle", "", &[RAIL]);
    sheet.block("rise:R_TRIG", &[("CLK", pulse)], &["Q"]);
    let file = sheet.file("LD", "first middle last rise:R_TRIG");
    let stating = |order| {
        file.replace(
            "</pou>",
            &format!("<documentation><p>Belt. {{order := {order}}}</p></documentation></pou>"),
        )
    };
    let warnings = |file: &str| {
        load(file, None)
            .all_diagnostics()
            .filter(|fault| fault.message.contains("different orders"))
            .count()
    };
    assert_eq!((warnings(&file), warnings(&stating("rows"))), (1, 0));
    check(&file, &["first: 010", "last 010", "rise.Q 001"]);
    check(&stating("coils"), &["first: 010", "last 010", "rise.Q 010"]);
    check(&stating("File"), &["first: 010", "last 001", "rise.Q 010"]);
    assert!(refusal(&stating("random")).contains("`rows`, `coils` or `file`"));
}

#[test]
fn openplc_reads_a_contact_for_each_coil_and_codesys_once() {
    let toggles = |mut sheet: Sheet| {
        let off = sheet.contact("state", "negated='true'", &[RAIL]);
        sheet.coil("state", "", &[off]);
        sheet.coil("copy", "", &[off]);
        sheet.file("LD", "state copy")
    };
    check(&toggles(Sheet::new()), &["state 1010", "copy 0101"]);
    check(&toggles(Sheet::codesys()), &["state 1010", "copy 1010"]);
}

#[test]
fn a_connector_carries_power_to_its_continuations() {
    let mut sheet = Sheet::new();
    let continued = sheet.add("continuation", "name='either'", "<connectionPointOut/>");
    let contact = sheet.contact("c", "", &[continued]);
    sheet.coil("q", "", &[contact]);
    let branches = [sheet.at(0, 100).contact("a", "", &[RAIL]), sheet.contact("b", "", &[RAIL])];
    sheet.wired("connector", "name='Either'", &branches, "");
    check(&sheet.file("LD", "a b c q"), &["a: 01001", "b: 00100", "c: 11110", "q  01100"]);
}

#[test]
fn jumps_and_returns_act_after_their_network() {
    for mut sheet in [Sheet::new(), Sheet::codesys()] {
        let skip = sheet.at(0, 100).contact("skip", "", &[RAIL]);
        sheet.wired("jump", "label='tail'", &[skip], "");
        sheet.coil("skipping", "", &[skip]);
        let contact = sheet.at(0, 200).contact("a", "", &[RAIL]);
        sheet.coil("middle", "", &[contact]);
        sheet.at(0, 300).add("label", "label='tail'", "");
        let leave = sheet.at(0, 330).contact("leave", "", &[RAIL]);
        sheet.wired("return", "", &[leave], "");
        let last = sheet.at(0, 400).contact("a", "", &[RAIL]);
        sheet.coil("last", "", &[last]);
        check(
            &sheet.file("LD", "a skip leave skipping middle last"),
            &[
                "a:       1001",
                "skip:    0100",
                "leave:   0001",
                "skipping 0100",
                "middle   1101",
                "last     1000",
                // No power is shown in a rung that was skipped.
                &format!("__w{} 1001", contact.0),
                &format!("__w{} 1000", last.0),
            ],
        );
    }
}

#[test]
fn a_backward_jump_loops() {
    let mut sheet = Sheet::codesys();
    let zero = sheet.read("0");
    sheet.write("n", "", zero);
    sheet.add("label", "label='again'", "");
    let next = sheet.read("n + 1");
    sheet.write("n", "", next);
    let more = sheet.read("n < limit_");
    sheet.wired("jump", "label='again'", &[more], "");
    check(&sheet.file("FBD", "n:INT limit_:INT"), &["limit_: 5 0 12", "n 5 1 12"]);
}
