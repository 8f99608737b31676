//! Short ways to write IR.

use takt_vm::ir::*;
use takt_vm::{NoHost, Trap};

pub fn int(value: i128) -> Expression {
    Expression::integer(Type::I32, value)
}

pub fn load(place: &Place) -> Expression {
    Expression::load(place.clone())
}

pub fn assign(place: &Place, value: Expression) -> Statement {
    StatementKind::Assign(place.clone(), value).at(Position(0))
}

pub fn call(routine: RoutineId, instance: Option<Place>) -> Statement {
    StatementKind::Call(Call { routine, instance, inputs: Vec::new() }).at(Position(0))
}

pub fn routine(body: Vec<Statement>) -> Routine {
    Routine { body, ..Routine::default() }
}

/// `size` bytes of data, with variables at these offsets and of these sizes.
pub fn module(size: usize, variables: &[(u32, u32)]) -> Module {
    let variables = variables.iter().map(|&(offset, size)| Extent { offset, size }).collect();
    Module { data: vec![0; size], variables, ..Module::default() }
}

/// The data after one run of `body`.
pub fn run(mut module: Module, body: Vec<Statement>) -> Result<Vec<u8>, Trap> {
    let entry = module.add_entry(routine(body));
    let program = takt_vm::compile(&module).unwrap();
    let mut memory = program.memory();
    run_without_allocating(|| program.run(entry, &mut memory, 0, &mut NoHost))
        .map(|()| memory.data().to_vec())
}

pub fn run_without_allocating(mut run: impl FnMut() -> Result<(), Trap>) -> Result<(), Trap> {
    let mut outcome = Ok(());
    assert_eq!(allocation_counter::measure(|| outcome = run()).count_total, 0);
    outcome
}
