//! What a host and another front end get of the compiler.

use takt_iec::compile_library;
use takt_vm::{NoHost, ir};

use super::*;

#[test]
fn another_front_end_calls_the_functions_and_blocks_that_it_names() {
    let project = parse_text(
        "p.st",
        "FUNCTION Twice : USINT VAR_INPUT x : USINT := 4; END_VAR Twice := x * 2; END_FUNCTION
        FUNCTION_BLOCK Total VAR_INPUT add : USINT; END_VAR VAR_OUTPUT sum : USINT := 100; END_VAR sum := sum + add; END_FUNCTION_BLOCK
        FUNCTION Broken : INT Broken := missing; END_FUNCTION",
    );
    assert!(compile_library(&project, &Options::default(), &["Broken"]).is_err());
    let mut library =
        compile_library(&project, &Options::default(), &["twice", "TOTAL", "pressure"]).unwrap();
    let (twice, total, start) =
        (&library.functions[0], &library.blocks[0], library.module.data.len() as u32);
    library.module.data.extend(&total.instance.initial);

    let (x, byte) = (&twice.parameters[0], ir::Type::U8);
    let inputs = vec![ir::Input { offset: x.offset, ty: byte, value: x.initial.clone() }];
    let result = ir::Place::new(
        ir::Root::FrameOf(twice.routine),
        twice.result.as_ref().unwrap().offset,
        byte,
    );
    let instance = Some(ir::Place::data(start, ir::Type::from(&total.instance.data_type)));
    let body = [
        ir::StatementKind::Call(ir::Call { routine: twice.routine, instance: None, inputs }),
        ir::StatementKind::Assign(
            ir::Place::data(start + total.members[0].offset, byte),
            ir::Expression::load(result),
        ),
        ir::StatementKind::Call(ir::Call { routine: total.routine, instance, inputs: Vec::new() }),
    ];
    let body = body.map(|kind| kind.at(ir::Position(library.positions.count()))).into();
    let entry = library.module.add_entry(ir::Routine { body, ..ir::Routine::default() });
    let program = takt_vm::compile(&library.module).unwrap();
    let mut memory = program.memory();
    program.run(entry, &mut memory, 0, &mut NoHost).unwrap();
    assert_eq!(memory.data()[(start + total.members[1].offset) as usize], 108);
}

#[test]
fn a_hosts_function_is_called_under_its_number() {
    let text = program(
        "FUNCTION First END_FUNCTION FUNCTION Second : INT VAR_INPUT x : INT; END_VAR END_FUNCTION",
        "n : INT;",
        "n := Second(1);",
    );
    let options = Options { host: vec!["First".into(), "Second".into()], ..Options::default() };
    let compiled = compile(&parse_text("p.st", &text), &options).unwrap();
    let trap = compiled
        .program
        .run(compiled.scan, &mut compiled.program.memory(), 0, &mut NoHost)
        .unwrap_err();
    assert_eq!(trap.cause, takt_vm::Cause::Host { function: 1 });
}
