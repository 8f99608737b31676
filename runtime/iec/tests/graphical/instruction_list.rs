//! IL.

use super::sheet::{check, refusal};

fn program(list: &str) -> String {
    format!(
        "FUNCTION Twice : INT VAR_INPUT x : INT; END_VAR\nLD x\nMUL 2\nST Twice\nEND_FUNCTION
        PROGRAM Main VAR a, b, c, q, r : BOOL; m, n : INT; t : TON; k : CTU; END_VAR\n{list}\nEND_PROGRAM"
    )
}

#[test]
fn operators_apply_in_turn_unless_brackets_defer_them() {
    let list = "LD a\nOR b (* then *)\nANDN c\nST q\nLD a\nOR( b\nANDN( \nLD c\n)\n)\nSTN r";
    check(&program(list), &["a: 01010", "b: 00101", "c: 00011", "q 01100", "r 10001"]);
    check(&program("LD m\nADD -1\nMUL 3\nTwice\nMIN 20, 99\nST n"), &["m: 1 2 9", "n 0 6 20"]);
}

#[test]
fn a_store_does_not_change_the_result() {
    check(
        &program("LD n\nADD 1\nST n\nST m\nLDN q\nS q\nR r\nST a"),
        &["n 123", "m 123", "q 111", "a 100"],
    );
}

#[test]
fn the_result_follows_a_jump() {
    let list = "LD a\nJMPCN count\nLD 0\nJMP done\ncount: LD n\nADD 1\ndone:\nST n\nLD b\nRETC\nLD n\nST m";
    check(&program(list), &["a: 00100", "b: 00001", "n 12012", "m 12011"]);
}

#[test]
fn blocks_are_called_in_every_form() {
    let list = "LD 9\nPV k\nLD a\nST t.IN\nCAL t(\nPT := T#20ms,\nQ => q\n)\nLD b\nCU k\nLD c\nR k\nLD Twice(x := k.CV)\nST n\nLD FALSE\nCALC k(R := TRUE)";
    check(&program(list), &["a: 11110", "b: 10100", "c: 00001", "q 00110", "n 22440"]);
}

#[test]
fn faults_name_the_line() {
    assert!(
        refusal(&program("LD a\nJMP next\nST q\nnext:")).contains("main.st:9: `ST` needs a value")
    );
    assert!(
        refusal(&program("LD a\nAND( b\nST q")).contains("main.st:8: this bracket is never closed")
    );
    assert!(refusal(&program("LD a\nFROB b\nST q")).contains("FROB"));
}
