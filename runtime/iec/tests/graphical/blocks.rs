//! Functions and function blocks in diagrams.

use super::sheet::{RAIL, Sheet, check, pou, st, wires};

#[test]
fn a_disabled_function_leaves_its_variable_and_passes_no_power() {
    let mut sheet = Sheet::new();
    let (enable, n, one) = (sheet.contact("en_", "", &[RAIL]), sheet.read("n"), sheet.read("1"));
    let add = sheet.block("ADD", &[("EN", enable), ("IN1", n), ("IN2", one)], &["ENO", "OUT"]);
    sheet.write("n", "", (add, "OUT"));
    let (n, two) = (sheet.read("n"), sheet.read("2"));
    let compare =
        sheet.block("GE", &[("EN", (add, "ENO")), ("IN1", n), ("IN2", two)], &["ENO", "OUT"]);
    sheet.coil("reached", "", &[(compare, "OUT")]);
    check(&sheet.file("LD", "en_ reached n:INT"), &["en_: 10101", "n 11223", "reached 00101"]);
}

#[test]
fn a_disabled_block_keeps_its_outputs() {
    let mut sheet = Sheet::new();
    let [enable, pulse, preset] = ["run", "pulse", "2"].map(|text| sheet.read(text));
    let counter =
        sheet.block("c:CTU", &[("EN", enable), ("CU", pulse), ("PV", preset)], &["ENO", "Q", "CV"]);
    sheet.coil("ran", "", &[(counter, "ENO")]);
    sheet.coil("full", "", &[(counter, "Q")]);
    check(
        &sheet.file("LD", "run pulse ran full c:CTU"),
        &["run: 1101110", "pulse: 1010100", "c.CV 1111222", "ran 1101110", "full 0000111"],
    );
}

#[test]
fn pins_negate_and_sense_edges() {
    let mut sheet = Sheet::new();
    let (a, b) = (sheet.contact("a", "", &[RAIL]), sheet.read("b"));
    let gate = sheet.block(
        "AND",
        &[("IN1 edge='rising'", a), ("IN2 negated='true'", b)],
        &["OUT negated='true'"],
    );
    sheet.write("q", "", (gate, "OUT"));
    check(&sheet.file("FBD", "a b q"), &["a: 011010", "b: 000010", "q 101111"]);
}

#[test]
fn plain_numbers_take_the_type_of_where_they_go() {
    let mut sheet = Sheet::new();
    let [high, low, top] = ["high", "2", "7"].map(|text| sheet.read(text));
    let choice = sheet.block("SEL", &[("G", high), ("IN0", low), ("IN1", top)], &["OUT"]);
    let moved = sheet.block("MOVE", &[("IN", low)], &["OUT"]);
    let sum = sheet.block("ADD", &[("IN1", (choice, "OUT")), ("IN2", (moved, "OUT"))], &["OUT"]);
    sheet.write("small", "", (sum, "OUT"));
    let real = sheet.read("7.0");
    let quotient = sheet.block("DIV", &[("IN1", real), ("IN2", low)], &["OUT"]);
    sheet.write("ratio", "", (quotient, "OUT"));
    let is_exact = sheet.read("ratio = 3.5");
    sheet.write("exact", "", is_exact);
    check(
        &sheet.file("FBD", "high small:SINT ratio:REAL exact"),
        &["high: 01", "small 49", "exact 11"],
    );
}

#[test]
fn a_real_number_on_a_pin_is_as_precise_as_the_other_pins() {
    let mut sheet = Sheet::new();
    let [x, tenth] = ["x", "0.1"].map(|text| sheet.read(text));
    let equal = sheet.block("EQ", &[("IN1", x), ("IN2", tenth)], &["OUT"]);
    sheet.write("q", "", (equal, "OUT"));
    check(&sheet.file("FBD", "x:REAL q"), &["x: 0.1 0.2", "q 10"]);
}

#[test]
fn feedback_takes_the_value_of_the_scan_before() {
    let mut sheet = Sheet::new();
    let [start, stop, one] = ["start", "stop", "1"].map(|text| sheet.read(text));
    let either = sheet.block("OR", &[("IN1", start), ("IN2", (sheet.ahead(2), "OUT"))], &["OUT"]);
    let held =
        sheet.block("AND", &[("IN1", (either, "OUT")), ("IN2 negated='true'", stop)], &["OUT"]);
    sheet.write("q", "", (held, "OUT"));
    let sum = sheet.block("ADD", &[("IN1", (sheet.ahead(1), "OUT")), ("IN2", one)], &["OUT"]);
    sheet.write("n", "", (sum, "OUT"));
    let next = sheet.block("ADD", &[("IN1", (sheet.ahead(2), "")), ("IN2", one)], &["OUT"]);
    sheet.add(
        "inOutVariable",
        "",
        &format!("{}<expression>m</expression>", wires(&[(next, "OUT")])),
    );
    // The OR stands first, so it calls the AND before it has its own new value.
    check(
        &sheet.file("FBD", "start stop q n:INT m:INT"),
        &["start: 010000", "stop: 000010", "q 001100", "n 123456", "m 123456"],
    );
}

#[test]
fn numbered_elements_go_first_and_call_nothing() {
    let doubles = |first, second| {
        let mut sheet = Sheet::new();
        let x = sheet.read("x");
        let copy = sheet.block(&format!("MOVE executionOrderId='{first}'"), &[("IN", x)], &["OUT"]);
        let sum = sheet.block(
            &format!("ADD executionOrderId='{second}'"),
            &[("IN1", (copy, "OUT")), ("IN2", (copy, "OUT"))],
            &["OUT"],
        );
        sheet.at(0, -50).write("y", "", (sum, "OUT"));
        sheet.file("FBD", "x:INT y:INT")
    };
    check(&doubles(1, 2), &["x: 123", "y 246"]);
    check(&doubles(2, 1), &["x: 123", "y 024"]);
}

#[test]
fn a_function_has_outputs_and_in_outs() {
    let declare = |list: &str, name: &str| {
        format!("<{list}><variable name='{name}'><type><INT/></type></variable></{list}>")
    };
    let pins = [("inputVars", "amount"), ("inOutVars", "total"), ("outputVars", "before")]
        .map(|(list, name)| declare(list, name))
        .concat();
    let body = st("before := total; total := total + amount; Gather := total > 4;");
    let gather = format!(
        "<pou name='Gather' pouType='function'><interface><returnType><BOOL/></returnType>{pins}</interface><body>{body}</body></pou>"
    );
    let mut sheet = Sheet::new();
    let [amount, total] = ["2", "total"].map(|text| sheet.read(text));
    let call =
        sheet.block("Gather", &[("amount", amount), ("total", total)], &["OUT", "total", "before"]);
    for (variable, pin) in [("over", "OUT"), ("copy", "total"), ("before", "before")] {
        sheet.write(variable, "", (call, pin));
    }
    let main = pou("program Main", "over total:INT copy:INT before:INT", "", &sheet.body("FBD"));
    check(&sheet.project(&(gather + &main)), &["total 246", "copy 246", "before 024", "over 001"]);
}

#[test]
fn openplcs_own_blocks_are_there() {
    let body = st("h(XIN1 := INT_TO_REAL(x), XIN2 := 5.0, EPS := 1.0);
        i(RUN := TRUE, XIN := 4.0, CYCLE := T#500ms); area := REAL_TO_INT(i.XOUT);
        d(RUN := x > 0, XIN := i.XOUT, CYCLE := T#500ms); slope := REAL_TO_INT(d.XOUT);
        r(RUN := x > 0, X0 := 1.0, X1 := 7.0, TR := T#3s, CYCLE := T#1s); ramped := REAL_TO_INT(r.XOUT);
        p(AUTO := x > 0, PV := 3.0, SP := 1.0, X0 := 4.0, KP := 1.0, TR := 2.0, CYCLE := T#1s); drive := REAL_TO_INT(p.XOUT);");
    let variables = "x:INT area:INT slope:INT ramped:INT drive:INT h:HYSTERESIS i:INTEGRAL d:DERIVATIVE r:RAMP p:PID";
    check(
        &Sheet::new().project(&pou("program Main", variables, "", &body)),
        &[
            "x:     0 6 7 4 3",
            "h.Q    0 0 1 1 0",
            "area   2 4 6 8 10",
            "slope  0 1 3 4 4",
            "ramped 1 1 3 5 7",
            "drive  4 5 6 7 8",
        ],
    );
}
