//! A pointer is checked against the variable that it was taken from.

use takt_vm::ir::*;
use takt_vm::{Cause, NoHost};

use crate::build::*;

fn address(offset: u32, size: u32) -> Expression {
    Expression::address_of(Place::data(offset, Type::Bytes(size)))
}

fn number(value: i128) -> Expression {
    Expression::integer(Type::POINTER, value)
}

fn poke(pointer: Expression, index: i128) -> Statement {
    let byte = Place::pointee(pointer, Type::U8).element(int(index), 0, 32_000, Type::U8);
    assign(&byte, Expression::integer(Type::U8, 7))
}

fn cause(module: Module, body: Vec<Statement>) -> Cause {
    run(module, body).unwrap_err().cause
}

#[test]
fn a_long_array_type_may_aim_at_a_short_array_but_not_past_it() {
    let two = || module(8, &[(0, 4), (4, 4)]);
    assert_eq!(run(two(), vec![poke(address(0, 4), 3)]).unwrap(), [0, 0, 0, 7, 0, 0, 0, 0]);
    assert_eq!(cause(two(), vec![poke(address(0, 4), 4)]), Cause::StrayPointer);
    assert_eq!(
        cause(two(), vec![poke(address(0, 4).binary(Binary::Add, number(5)), 0)]),
        Cause::StrayPointer
    );
    assert_eq!(
        cause(two(), vec![poke(address(4, 4).binary(Binary::Subtract, number(1)), 0)]),
        Cause::StrayPointer
    );
    assert_eq!(
        run(two(), vec![poke(address(0, 4).binary(Binary::Subtract, number(1)), 1)]).unwrap()[0],
        7
    );
    assert_eq!(cause(two(), vec![poke(number(0), 1)]), Cause::NullPointer);
}

#[test]
fn an_offset_never_reaches_another_variable_with_the_same_tag() {
    let variables: Vec<_> = (0..600).map(|index| (index, 1)).collect();
    for index in 1..600 {
        assert_eq!(
            cause(module(600, &variables), vec![poke(address(0, 1), index)]),
            Cause::StrayPointer
        );
    }
}

#[test]
fn a_pointer_to_an_instance_reaches_all_of_it_and_one_to_its_variable_only_that() {
    let nested = || module(8, &[(0, 8), (0, 4), (4, 4)]);
    assert_eq!(run(nested(), vec![poke(address(0, 8), 7)]).unwrap()[7], 7);
    assert_eq!(cause(nested(), vec![poke(address(1, 1), 3)]), Cause::StrayPointer);
}

#[test]
fn a_forged_pointer_writes_only_into_listed_variables() {
    let mut module = module(24, &[(8, 4), (16, 2)]);
    let pointer = Place::data(0, Type::POINTER);
    let body =
        vec![StatementKind::Evaluate(address(8, 4)).at(Position(0)), poke(load(&pointer), 1)];
    let entry = module.add_entry(routine(body));
    let program = takt_vm::compile(&module).unwrap();
    let mut memory = program.memory();
    for forged in (0..=255_u32).flat_map(|tag| {
        (0..200).chain(0xFF_FFF0..0x100_0000).map(move |address| tag << 24 | address)
    }) {
        memory.data_mut()[..4].copy_from_slice(&forged.to_le_bytes());
        _ = program.run(entry, &mut memory, 0, &mut NoHost);
    }
    assert_eq!(memory.data()[4..], [0, 0, 0, 0, 7, 7, 7, 7, 0, 0, 0, 0, 7, 7, 0, 0, 0, 0, 0, 0]);
}

#[test]
fn a_string_behind_a_pointer_ends_with_its_variable() {
    let text = Place::pointee(address(0, 4), Type::String(80));
    let data =
        run(module(6, &[(0, 4), (4, 2)]), vec![assign(&text, Expression::string(b"too long"))]);
    assert_eq!(data.unwrap(), b"too\0\0\0");
}

#[test]
fn a_pointer_into_a_frame_carries_nothing_into_the_next_run() {
    let (kept, seen) = (Place::data(0, Type::POINTER), Place::data(4, Type::U8));
    let mut module = module(5, &[]);
    let local = Place::frame(0, Type::U8);
    let leak = vec![
        assign(&local, Expression::integer(Type::U8, 9)),
        assign(&kept, Expression::address_of(local)),
    ];
    let leak = module.add_entry(Routine {
        frame_size: 1,
        variables: vec![Extent { offset: 0, size: 1 }],
        ..routine(leak)
    });
    let peek = module
        .add_entry(routine(vec![assign(&seen, load(&Place::pointee(load(&kept), Type::U8)))]));
    let program = takt_vm::compile(&module).unwrap();
    let mut memory = program.memory();
    for entry in [leak, peek] {
        program.run(entry, &mut memory, 0, &mut NoHost).unwrap();
    }
    assert_eq!(memory.data()[4], 0);
}

#[test]
fn the_memory_functions_keep_within_their_variables() {
    let two = || module(12, &[(0, 4), (4, 4)]);
    let native = |function, arguments: [Expression; 3]| {
        assign(
            &Place::data(8, Type::I32),
            Expression { ty: Type::I32, kind: ExpressionKind::Native(function, arguments.into()) },
        )
    };
    let body = vec![
        native(Native::FillMemory, [address(0, 4), int(5), int(3)]),
        native(Native::CopyMemory, [address(4, 4), address(0, 4), int(2)]),
        native(Native::CompareMemory, [address(4, 4), address(0, 4), int(4)]),
    ];
    assert_eq!(run(two(), body).unwrap(), [5, 5, 5, 0, 5, 5, 0, 0, 255, 255, 255, 255]);
    for count in [5, -1] {
        assert_eq!(
            cause(two(), vec![native(Native::FillMemory, [address(0, 4), int(5), int(count)])]),
            Cause::StrayPointer
        );
    }
}
