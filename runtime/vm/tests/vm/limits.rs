//! Programs that would run, grow or nest without end.

use takt_vm::ir::*;
use takt_vm::limits::{DEFAULT_BUDGET, MAX_MEMORY, MAX_NESTING};
use takt_vm::{Cause, NoHost, Refusal, Trap};

use crate::build::*;

fn increment(place: &Place) -> Statement {
    assign(place, load(place).binary(Binary::Add, int(1)))
}

fn forever(body: Vec<Statement>, position: u32) -> Statement {
    StatementKind::Loop(Loop { body, ..Loop::default() }.into()).at(Position(position))
}

fn refusal(mut module: Module, body: Vec<Statement>) -> Refusal {
    module.add_entry(routine(body));
    takt_vm::compile(&module).unwrap_err().refusal
}

#[test]
fn a_loop_traps_at_its_own_position_when_it_has_run_its_budget() {
    let count = Place::data(0, Type::I32);
    let skipped = Branch {
        condition: Condition {
            position: Position(2),
            test: load(&count).compare(Comparison::Less, int(0)),
        },
        body: vec![increment(&count); 500],
    };
    let skip = StatementKind::If { branches: vec![skipped], otherwise: Vec::new() }.at(Position(2));
    let mut module = module(4, &[]);
    let entry = module.add_entry(routine(vec![forever(vec![skip, increment(&count)], 1)]));
    let mut program = takt_vm::compile(&module).unwrap();
    program.set_budget(3000);
    let mut memory = program.memory();
    let trap = Trap { cause: Cause::Budget { budget: 3000 }, position: Position(1) };
    assert_eq!(program.run(entry, &mut memory, 0, &mut NoHost), Err(trap));
    // A round is a test, a sum and a jump. What it skips costs nothing.
    assert_eq!(memory.data(), 1001_i32.to_le_bytes());
}

#[test]
fn the_loop_that_does_not_end_is_blamed_and_not_one_inside_or_round_it() {
    let hundred = |offset, body: Vec<Statement>| {
        let count = Place::data(offset, Type::I32);
        let test = load(&count).compare(Comparison::Less, int(100));
        let proceed = Some(Condition { position: Position(2), test });
        let parts = Loop { proceed, body, until: None, step: vec![increment(&count)] };
        vec![assign(&count, int(0)), StatementKind::Loop(parts.into()).at(Position(2))]
    };
    let body = hundred(0, vec![forever(hundred(4, Vec::new()), 1)]);
    assert_eq!(run(module(8, &[]), body).unwrap_err().position, Position(1));
}

#[test]
fn backward_jumps_large_copies_and_calls_within_calls_are_on_the_budget_too() {
    let budget = Cause::Budget { budget: DEFAULT_BUDGET };
    let again = [StatementKind::Label(Label(1)), StatementKind::Jump(Label(1))]
        .map(|kind| kind.at(Position(0)));
    assert_eq!(run(module(0, &[]), again.into()).unwrap_err().cause, budget);

    let [to, from] = [0, 1 << 20].map(|offset| Place::data(offset, Type::Bytes(1 << 20)));
    assert_eq!(
        run(module(2 << 20, &[]), vec![forever(vec![assign(&to, load(&from))], 0)])
            .unwrap_err()
            .cause,
        budget
    );

    let mut doubling = module(4, &[]);
    let first = doubling.add(routine(vec![increment(&Place::data(0, Type::I32))]));
    let last = (0..80).fold(first, |inner, _| doubling.add(routine(vec![call(inner, None); 2])));
    assert_eq!(run(doubling, vec![call(last, None)]).unwrap_err().cause, budget);
}

#[test]
fn instances_past_those_that_get_their_own_code_share_one_body() {
    let mut module = module(4 * 2000, &[]);
    let body = vec![increment(&Place::instance(0, Type::I32)); 100];
    let block = module.add(Routine { instance_size: 4, ..routine(body) });
    let calls =
        (0..2000).map(|index| call(block, Some(Place::data(4 * index, Type::Bytes(4))))).collect();
    let entry = module.add_entry(routine(calls));
    let program = takt_vm::compile(&module).unwrap();
    assert!(program.instructions() < 100_000, "{} instructions", program.instructions());
    let mut memory = program.memory();
    program.run(entry, &mut memory, 0, &mut NoHost).unwrap();
    assert_eq!(memory.data(), 100_i32.to_le_bytes().repeat(2000));
}

#[test]
fn long_code_with_no_jump_takes_little_stack() {
    let mut module = module(4, &[]);
    let entry = module.add_entry(routine(vec![increment(&Place::data(0, Type::I32)); 20_000]));
    let program = takt_vm::compile(&module).unwrap();
    let mut memory = program.memory();
    std::thread::scope(|scope| {
        let run = || program.run(entry, &mut memory, 0, &mut NoHost).unwrap();
        std::thread::Builder::new().stack_size(256 << 10).spawn_scoped(scope, run).unwrap();
    });
    assert_eq!(memory.data(), 20_000_i32.to_le_bytes());
}

#[test]
fn a_chain_of_calls_may_be_of_any_length_but_no_circle() {
    let mut chain = module(4, &[]);
    let first = chain.add(routine(vec![increment(&Place::data(0, Type::I32))]));
    let last = (0..20_000).fold(first, |inner, _| chain.add(routine(vec![call(inner, None)])));
    assert_eq!(run(chain.clone(), vec![call(last, None)]).unwrap(), [1, 0, 0, 0]);
    chain.routines[0].body.push(call(last, None));
    assert_eq!(refusal(chain, vec![call(last, None)]), Refusal::Recursion);
}

#[test]
fn nesting_up_to_the_limit_fits_a_small_stack_and_more_is_refused() {
    let count = Place::data(0, Type::I32);
    let forms: [fn(Expression) -> Expression; 4] = [
        |inner| inner.binary(Binary::Add, int(0)),
        |inner| load(&Place::data(0, Type::I32).element(inner, 0, 0, Type::I32)),
        |inner| Expression::bool(true).select(inner, int(0)),
        |inner| Expression {
            ty: Type::I32,
            kind: ExpressionKind::Native(Native::FromBcd, vec![inner]),
        },
    ];
    for form in forms {
        let nested =
            |depth| vec![assign(&count, (2..depth).fold(load(&count), |inner, _| form(inner)))];
        assert_eq!(run(module(4, &[]), nested(MAX_NESTING)).unwrap(), [0; 4]);
        assert_eq!(refusal(module(4, &[]), nested(MAX_NESTING + 1)), Refusal::Nesting);
    }
    let within = |body, _| {
        let arms = vec![Arm { ranges: vec![(0, 0)], body }];
        vec![
            StatementKind::Case { selector: load(&count), arms, otherwise: Vec::new() }
                .at(Position(0)),
        ]
    };
    let nested = (3..MAX_NESTING).fold(vec![increment(&count)], within);
    assert_eq!(run(module(4, &[]), nested).unwrap(), [1, 0, 0, 0]);
}

#[test]
fn too_much_memory_is_refused() {
    assert_eq!(refusal(module(MAX_MEMORY + 1, &[]), Vec::new()), Refusal::Memory);
    let mut module = module(0, &[]);
    let greedy = module.add(Routine { frame_size: u32::MAX, ..Routine::default() });
    assert_eq!(refusal(module, vec![call(greedy, None)]), Refusal::Memory);
}

#[test]
fn what_breaks_a_rule_of_the_ir_is_refused() {
    let at = |kind: StatementKind| kind.at(Position(0));
    for statement in [
        assign(&Place::data(1, Type::I32), int(0)),
        assign(&Place::data(0, Type::I16), int(0)),
        assign(&Place::data(0, Type::I32).element(int(0), 0, 1, Type::I32), int(0)),
        assign(&Place::instance(0, Type::I32), int(0)),
        at(StatementKind::Evaluate(int(1).binary(Binary::Add, Expression::bool(true)))),
        at(StatementKind::Exit),
        at(StatementKind::Jump(Label(1))),
        at(StatementKind::Block(Block::OnDelay, Place::data(0, Type::Bytes(4)))),
        call(RoutineId(9), None),
    ] {
        assert!(
            matches!(refusal(module(4, &[]), vec![statement.clone()]), Refusal::Malformed(_)),
            "{statement:?}"
        );
    }
}
