//! The standard blocks, as timing diagrams with a character for each scan of 10 ms.

use takt_core::IntegerType;
use takt_core::runtime::DataType;
use takt_vm::NoHost;
use takt_vm::ir::*;
use takt_vm::library::Direction;

use crate::build::{assign, load, module, routine, run};

const SCAN: i128 = 10_000_000;

/// `_` is false, `#` true, and a digit a count or so many scans. A row's last value goes on.
/// It runs on an instance at a fixed address, and on one that an index finds.
#[track_caller]
fn check(name: &str, rows: &[(&str, &str)]) {
    check_block(Block::named(name).unwrap(), rows);
}

#[track_caller]
fn check_block(block: Block, rows: &[(&str, &str)]) {
    let name = block.name();
    let DataType::Struct(structure) = block.data_type() else { panic!("{name} is no structure") };
    let ty = Type::from(&block.data_type());
    let mut module = module(8 + 2 * ty.size() as usize, &[]);
    let indexed =
        Place::data(8 + ty.size(), ty).element(load(&Place::data(0, Type::I32)), 0, 0, ty);
    let body = [Place::data(8, ty), indexed]
        .map(|instance| StatementKind::Block(block, instance).at(Position(0)));
    let entry = module.add_entry(routine(body.into()));
    let program = takt_vm::compile(&module).unwrap();
    let mut memory = program.memory();

    let is_input = |name: &str| {
        block.members().iter().any(|own| own.name == name && own.direction == Direction::Input)
    };
    for scan in 0..rows.iter().map(|(_, row)| row.len()).max().unwrap() {
        let cells = rows.iter().flat_map(|row| [(row, 8), (row, 8 + ty.size() as usize)]).map(
            |(&(pin, row), instance)| {
                let member = structure.member(pin).unwrap();
                let unit =
                    if member.data_type.size() == 8 && pin.ends_with('T') { SCAN } else { 1 };
                let value = match row.as_bytes()[scan.min(row.len() - 1)] {
                    b'_' => 0,
                    b'#' => 1,
                    digit => i128::from(digit - b'0') * unit,
                };
                (
                    pin,
                    instance + member.offset,
                    value.to_le_bytes()[..member.data_type.size()].to_vec(),
                )
            },
        );
        for (_, offset, bytes) in cells.clone().filter(|(pin, ..)| is_input(pin)) {
            memory.data_mut()[offset..][..bytes.len()].copy_from_slice(&bytes);
        }
        program.run(entry, &mut memory, (scan as i128 * SCAN) as i64, &mut NoHost).unwrap();
        for (pin, offset, bytes) in cells {
            assert_eq!(
                memory.data()[offset..][..bytes.len()],
                bytes,
                "{name}.{pin} in scan {scan}"
            );
        }
    }
}

#[test]
#[rustfmt::skip]
fn timers() {
    check("TON", &[("PT", "3"), ("IN", "#####_##_####"),
                                ("Q",  "___##_______#"),
                                ("ET", "0123300100123")]);
    check("TON", &[("PT", "0"), ("IN", "##_#"),
                                ("Q",  "_#__")]);
    check("TON", &[("PT", "992299"), ("IN", "#"),
                   ("Q",  "__####")]);
    check("TOF", &[("PT", "3"), ("IN", "_#_____#__#____"),
                                ("Q",  "_####__#######_"),
                                ("ET", "000123300100123")]);
    check("TP",  &[("PT", "3"), ("IN", "#_#__#####_#"),
                                ("Q",  "###__###___#"),
                                ("ET", "012000123300")]);
    check("RTC", &[("PDT", "5"), ("IN",  "__###_#"),
                                 ("Q",   "__###_#"),
                                 ("CDT", "0156755")]);
}

#[test]
#[rustfmt::skip]
fn edges_and_latches() {
    check("R_TRIG", &[("CLK", "##_#_"),
                      ("Q",   "#__#_")]);
    check("f_trig", &[("CLK", "_#__#_"),
                      ("Q",   "__#__#")]);
    check("SR", &[("S1", "_#__#_"),
                  ("R",  "___##_"),
                  ("Q1", "_##_##")]);
    check("RS", &[("S",  "_#_#_#"),
                  ("R1", "___#__"),
                  ("Q1", "_##__#")]);
    check("SEMA", &[("CLAIM",   "#_#__"),
                    ("RELEASE", "__##_"),
                    ("BUSY",    "###__")]);
}

#[test]
#[rustfmt::skip]
fn counters_of_every_type() {
    for suffix in IntegerType::ALL.map(|integer| format!("_{}", integer.name())).into_iter().chain([String::new()]) {
        check(&format!("CTU{suffix}"), &[("PV", "2"), ("CU", "##_#_#_##_#"),
                                                      ("R",  "_______#___"),
                                                      ("CV", "11122220001"),
                                                      ("Q",  "___####____")]);
        check(&format!("CTD{suffix}"), &[("PV", "2"), ("CD", "_#_#_#_#"),
                                                      ("LD", "_#______"),
                                                      ("CV", "02211000"),
                                                      ("Q",  "#____###")]);
        check(&format!("CTUD{suffix}"), &[("PV", "2"), ("CU", "#_#_#______"),
                                                       ("CD", "__#___#____"),
                                                       ("R",  "________#__"),
                                                       ("LD", "________##_"),
                                                       ("CV", "11112211022"),
                                                       ("QU", "____##___##"),
                                                       ("QD", "________#__")]);
    }
}

#[test]
fn a_counter_that_counts_on_stops_at_the_end_of_its_type() {
    let counter = Block::named("CTU_SINT").unwrap().counting_on();
    check_block(counter, &[("PV", "2"), ("CU", "#_#_#_#"), ("CV", "1122334"), ("Q", "__#####")]);

    let (pulse, instance) =
        (Place::data(0, Type::Bool), Place::data(0, (&counter.data_type()).into()));
    let toggle = assign(&pulse, load(&pulse).unary(Unary::Not));
    let scan = [toggle, StatementKind::Block(counter, instance).at(Position(0))];
    let data = run(module(6, &[]), scan.iter().cycle().take(1000).cloned().collect()).unwrap();
    assert_eq!(data[4], 127);
}

#[test]
fn a_block_is_found_by_its_own_name_only() {
    for name in Block::names().chain(["CTUD_ULINT"]) {
        assert_eq!(Block::named(name).unwrap().name(), name);
    }
    assert_eq!(["CTU_REAL", "SR_INT", "TONE", ""].map(Block::named), [None; 4]);
}
