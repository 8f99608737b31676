//! Chooses each instruction's handler.
//!
//! There is one for each common operation and type, and one for each pair of the commonest
//! instructions. All else goes to [`Run::execute`]. The second of a pair keeps a handler of its
//! own, for the jumps that lead to it.

use super::actions::*;
use super::chain::{self, Action, Handler, Link, Pause, Run, pause};
use crate::arithmetic::Relation;
use crate::bytecode::{Code, Instruction, Op, Scalar};
use crate::ir::{Binary, Block, RealFunction, Type, Unary};

/// A link for each instruction.
///
/// A jump has in `e` how many instructions it skips. An index has its last element in `d`, its bias
/// in `e` and its stride in `f`. Otherwise `f` is a comparison's `bool`, a truth table, or the
/// next address.
pub fn link(code: &Code) -> Vec<Link> {
    let link = |(next, instruction): (u32, &Instruction)| {
        let &Instruction { op, a, b, c, d } = instruction;
        let pair =
            code.instructions.get(next as usize).and_then(|second| pair(instruction, second));
        let handler = pair.or_else(|| single(instruction)).unwrap_or(general);
        let link = Link { handler, a, b, c, d, e: d.wrapping_sub(next), f: next };
        match op {
            Op::Logic(table) | Op::JumpLogic(table) => Link { f: table.0.into(), ..link },
            Op::Compare(_, holds, _) | Op::JumpCompare(_, holds, _) => {
                Link { f: holds.into(), ..link }
            }
            Op::IndexI32 | Op::GetElement(_) | Op::SetElement(_) => {
                let dimension = code.dimensions[d as usize];
                Link { d: dimension.last, e: dimension.bias, f: dimension.stride, ..link }
            }
            _ => link,
        }
    };
    // A handler looks at the link after its own before it starts.
    let end = Instruction { op: Op::Stop, a: 0, b: 0, c: 0, d: 0 };
    (1..).zip(code.instructions.iter().chain([&end])).map(link).collect()
}

/// The handler that carries out these actions, on as many instructions.
macro_rules! handler {
    ($($action:expr),+) => {
        Some::<Handler>(|links, memory, run, deadline| {
            chain::follow(links, memory, run, deadline, [$($action),+])
        })
    };
}

/// Gives `$then` with `$name` as a constant, if `$value` is one of those listed.
macro_rules! constant {
    ($name:ident: $ty:ty = $value:expr, $($case:expr),+ => $then:expr) => {
        $(if $value == $case {
            const $name: $ty = $case;
            $then
        } else)+ {
            None
        }
    };
}

/// Gives `$then` with the action of `$instruction` as `$name`, if it is one of the commonest.
macro_rules! common {
    ($name:ident = $instruction:expr => $then:expr) => {
        common!(@ $name, $instruction, $then,
            (Op::Copy, 1) => COPY_1,
            (Op::Copy, 4) => COPY_4,
            (Op::Logic(_), _) => LOGIC,
            (Op::Binary(Binary::Add, Scalar::I16), _) => ADD_I16,
            (Op::Binary(Binary::Add, Scalar::I32), _) => ADD_I32,
            (Op::Binary(Binary::Add, Scalar::F32), _) => ADD_F32,
            (Op::Binary(Binary::Subtract, Scalar::F32), _) => SUBTRACT_F32,
            (Op::Binary(Binary::Add, Scalar::F64), _) => ADD_F64,
            (Op::Binary(Binary::Multiply, Scalar::F64), _) => MULTIPLY_F64,
            (Op::Convert(Scalar::F32, Scalar::F64), _) => WIDEN,
            (Op::Convert(Scalar::F64, Scalar::F32), _) => NARROW,
            (Op::GetElement(4), _) => GET_ELEMENT_4,
            (Op::SetElement(4), _) => SET_ELEMENT_4,
            (Op::JumpUnless, _) => JUMP_UNLESS,
            (Op::JumpCompare(Relation::Less, _, Scalar::I16), _) => JUMP_LESS_I16,
            (Op::JumpCompare(Relation::Less, _, Scalar::I32), _) => JUMP_LESS_I32)
    };
    (@ $name:ident, $instruction:expr, $then:expr, $($pattern:pat => $action:ident),+) => {
        match ($instruction.op, $instruction.d) {
            $($pattern => {
                const $name: Action = $action;
                $then
            })+
            _ => None,
        }
    };
}

const COPY_1: Action = |link, memory, _| copy(memory, link.a, link.b, 1);
const COPY_4: Action = |link, memory, _| copy(memory, link.a, link.b, 4);
const LOGIC: Action =
    |link, memory, _| set(memory, link.a, 1, logic(link, memory, [link.b, link.c, link.d])?.into());
const ADD_I16: Action = |link, memory, _| binary(link, memory, Binary::Add, Type::I16);
const ADD_I32: Action = |link, memory, _| binary(link, memory, Binary::Add, Type::I32);
const ADD_F32: Action = |link, memory, _| binary(link, memory, Binary::Add, Type::F32);
const SUBTRACT_F32: Action = |link, memory, _| binary(link, memory, Binary::Subtract, Type::F32);
const ADD_F64: Action = |link, memory, _| binary(link, memory, Binary::Add, Type::F64);
const MULTIPLY_F64: Action = |link, memory, _| binary(link, memory, Binary::Multiply, Type::F64);
const WIDEN: Action = |link, memory, _| convert(link, memory, Type::F32, Type::F64);
const NARROW: Action = |link, memory, _| convert(link, memory, Type::F64, Type::F32);
const GET_ELEMENT_4: Action = |link, memory, _| copy(memory, link.a, element(link, memory)?, 4);
const SET_ELEMENT_4: Action = |link, memory, _| copy(memory, element(link, memory)?, link.a, 4);
const JUMP_UNLESS: Action = |link, memory, _| Some(!is_set(memory, link.b)?);
const JUMP_LESS_I16: Action = |link, memory, _| holds(link, memory, Relation::Less, Type::I16);
const JUMP_LESS_I32: Action = |link, memory, _| holds(link, memory, Relation::Less, Type::I32);

fn pair(first: &Instruction, second: &Instruction) -> Option<Handler> {
    common!(FIRST = first => common!(SECOND = second => handler!(FIRST, SECOND)))
}

fn single(instruction: &Instruction) -> Option<Handler> {
    common!(ONLY = instruction => handler!(ONLY))
        .or_else(|| for_scalars(instruction.op))
        .or_else(|| for_moves(instruction))
        .or_else(|| for_control(instruction.op))
}

fn for_scalars(op: Op) -> Option<Handler> {
    use Binary::*;
    use Relation::*;
    use Type::*;
    match op {
        Op::Unary(operation, scalar) => constant!(TY: Type = scalar.ty(), I32, F32, F64 =>
            constant!(OP: Unary = operation, Unary::Negate, Unary::Absolute, Unary::Finite =>
                handler!(|link, memory, _| unary(link, memory, OP, TY)))),
        Op::Binary(operation, scalar) if scalar.ty().is_real() => {
            constant!(TY: Type = scalar.ty(), F32, F64 =>
            constant!(OP: Binary = operation, Subtract, Multiply, Divide, Quotient, Minimum, Maximum =>
                handler!(|link, memory, _| binary(link, memory, OP, TY))))
        }
        Op::Binary(operation @ (And | Or | Xor | ShiftLeft | ShiftRight), scalar) => {
            constant!(TY: Type = scalar.ty(), U8, U16, U32 =>
            constant!(OP: Binary = operation, And, Or, Xor, ShiftLeft, ShiftRight =>
                handler!(|link, memory, _| binary(link, memory, OP, TY))))
        }
        Op::Binary(operation, scalar) => {
            constant!(TY: Type = scalar.ty(), I16, U16, I32, U32, I64 =>
            constant!(OP: Binary = operation, Add, Subtract, Multiply, Divide, Modulo =>
                handler!(|link, memory, _| binary(link, memory, OP, TY))))
        }
        Op::Convert(from, to) => constant!(FROM: Type = from.ty(), U8, I16, U16, I32 =>
            constant!(TO: Type = to.ty(), U16, I32, U32, I64, F32, F64 =>
                handler!(|link, memory, _| convert(link, memory, FROM, TO)))),
        Op::Compare(relation, _, scalar) | Op::JumpCompare(relation, _, scalar) => {
            constant!(TY: Type = scalar.ty(), Bool, I8, I16, I32, I64, U8, U16, U32, U64, F32, F64 =>
            constant!(RELATION: Relation = relation, Less, Equal, AtMost => match op {
                Op::Compare(..) => handler!(|link, memory, _| {
                    set(memory, link.a, 1, holds(link, memory, RELATION, TY)?.into())
                }),
                _ => handler!(|link, memory, _| holds(link, memory, RELATION, TY)),
            }))
        }
        Op::GetBit => handler!(|link, memory, _| {
            set(memory, link.a, 1, get(memory, link.b, 1)? >> (link.d & 7) & 1)
        }),
        Op::SetBit => handler!(|link, memory, _| set_bit(link, memory)),
        Op::Now => handler!(|link, memory, run| set(memory, link.a, 8, run.now as u64)),
        Op::Apply => handler!(|link, memory, run| {
            let (first, second) =
                (f64::from_bits(get(memory, link.b, 8)?), f64::from_bits(get(memory, link.c, 8)?));
            let result = match *run.code.functions.get(link.d as usize)? {
                RealFunction::One(function) => function(first),
                RealFunction::Two(function) => function(first, second),
                RealFunction::Three(_) => return None,
            };
            set(memory, link.a, 8, result.to_bits())
        }),
        _ => None,
    }
}

fn for_moves(&Instruction { op, d: size, .. }: &Instruction) -> Option<Handler> {
    match op {
        Op::Copy => constant!(SIZE: u32 = size, 2, 8 =>
            handler!(|link, memory, _| copy(memory, link.a, link.b, SIZE))),
        Op::Load => constant!(SIZE: u32 = size, 1, 2, 4, 8 =>
            handler!(|link, memory, _| copy(memory, link.a, computed(link, memory)?, SIZE))),
        Op::Store => constant!(SIZE: u32 = size, 1, 2, 4, 8 =>
            handler!(|link, memory, _| copy(memory, computed(link, memory)?, link.a, SIZE))),
        Op::GetElement(size) => constant!(SIZE: u8 = size, 1, 2, 8 =>
            handler!(|link, memory, _| copy(memory, link.a, element(link, memory)?, SIZE.into()))),
        Op::SetElement(size) => constant!(SIZE: u8 = size, 1, 2, 8 =>
            handler!(|link, memory, _| copy(memory, element(link, memory)?, link.a, SIZE.into()))),
        Op::IndexI32 => handler!(|link, memory, _| {
            let offset = element_offset(link, memory)? + get(memory, link.b, 4)?;
            set(memory, link.a, 4, offset.min(u32::MAX.into()))
        }),
        _ => None,
    }
}

fn for_control(op: Op) -> Option<Handler> {
    use Block::*;
    match op {
        Op::Jump => handler!(|_, _, _| Some(true)),
        Op::JumpIf => handler!(|link, memory, _| is_set(memory, link.b)),
        Op::JumpLogic(_) => {
            handler!(|link, memory, _| logic(link, memory, [link.a, link.b, link.c]))
        }
        Op::Call => handler!(|link, memory, _| set(memory, link.a, 4, link.f.into()).map(|_| true)),
        Op::Return => Some(|links, memory, run, deadline| {
            computed_jump(links, memory, run, deadline, |link, memory, _| word(memory, link.a))
        }),
        Op::Switch => Some(|links, memory, run, deadline| {
            computed_jump(links, memory, run, deadline, |link, memory, code| {
                let entry = word(memory, link.a)?.wrapping_sub(link.b);
                Some(*code.tables.get(link.c as usize)?.get(entry as usize).unwrap_or(&link.d))
            })
        }),
        Op::Stop => Some(|_, _, run, _| run.cursor.pause = Pause::Stop),
        Op::Block(block) | Op::BlockAt(block) => {
            constant!(BLOCK: Block = block, OnDelay, OffDelay, RisingEdge, FallingEdge => match op {
                Op::Block(_) => handler!(|link, memory, run| {
                    run_block(memory, link.a, BLOCK, run.now)
                }),
                _ => handler!(|link, memory, run| {
                    run_block(memory, computed(link, memory)?, BLOCK, run.now)
                }),
            })
        }
        _ => None,
    }
}

#[inline(always)]
fn computed_jump(
    links: &[Link],
    memory: &mut [u8],
    run: &mut Run<'_>,
    deadline: i64,
    target: impl Fn(&Link, &[u8], &Code) -> Option<u32>,
) {
    match links.first().and_then(|link| Some((target(link, memory, run.code)?, link.f))) {
        Some((target, next)) => {
            chain::jump(links, memory, run, deadline, [target, target.wrapping_sub(next)])
        }
        None => pause(links, Pause::Trap, run, deadline),
    }
}

fn general(links: &[Link], memory: &mut [u8], run: &mut Run<'_>, deadline: i64) {
    let [link, next, ..] = links else { return pause(links, Pause::Before, run, deadline) };
    match run.execute(link, memory) {
        Some(cost) => (next.handler)(&links[1..], memory, run, deadline - i64::from(cost)),
        None => pause(links, Pause::Trap, run, deadline),
    }
}
