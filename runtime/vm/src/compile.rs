//! From the IR to bytecode.
//!
//! An instruction's operands are plain addresses. So a block's body is compiled anew for each
//! instance at a fixed address, and in line if it is short. That stops at [`COPIED_NODES`]; further
//! instances, and those found by an index or a pointer, share one body that reaches its instance
//! through an address in memory.

mod analysis;
mod assembler;
mod call;
mod condition;
mod error;
mod expression;
mod place;
mod statement;
mod typing;
mod verify;

use std::collections::HashMap;

use crate::arithmetic;
use crate::bytecode::Op;
use crate::host::NoHost;
use crate::interpreter::Executable;
use crate::ir::{
    self, Expression, ExpressionKind, Extent, Module, Place, Position, Routine, RoutineId,
    StatementKind,
};
use crate::limits::{DEFAULT_BUDGET, MAX_MEMORY};
use crate::pointer::Variables;
use crate::program::{Memory, Program};
use crate::trap::Cause;
use assembler::{Assembler, Target};
use call::{Subroutine, Version};
pub use error::{CompileError, Refusal};
use place::Location;
use verify::Survey;

/// The nodes of IR that may be compiled again, for an instance or in line.
const COPIED_NODES: usize = 250_000;

struct Compiler<'a> {
    module: &'a Module,
    /// Of each routine that an entry can reach.
    surveys: Vec<Survey>,
    /// The address of each routine's frame.
    frames: Vec<u32>,
    /// The address below which a program can change values. Constants and scratch lie above.
    variables_end: u32,
    out: Assembler,
    subroutines: HashMap<Version, Subroutine>,
    /// Called, but not yet compiled.
    pending: Vec<Version>,
    /// What is left of [`COPIED_NODES`].
    spare_nodes: usize,
    body: Body,
}

/// One copy of a routine's body, while it is compiled.
#[derive(Default)]
struct Body {
    frame: u32,
    instance: Location,
    /// Its nesting, with that of the bodies that it stands in line in.
    nesting: usize,
    end: Target,
    /// Where `Exit` and `Continue` lead, for each loop from the outermost.
    loops: Vec<(Target, Target)>,
    labels: HashMap<ir::Label, Target>,
}

/// Checks `module`, and compiles what its entries can reach.
pub fn compile(module: &Module) -> Result<Program, CompileError> {
    let surveys = verify::verify(module)?;
    let whole = |refusal| CompileError { refusal, routine: String::new(), position: None };
    if module.data.len() > MAX_MEMORY {
        return Err(whole(Refusal::Memory));
    }
    let mut out = Assembler::new(module.data.clone());

    // A pointer can outlive the frame that it points into. Such frames lie together, and a run that
    // follows pointers clears them first, so that nothing but the data region carries over.
    let mut frames = vec![0; module.routines.len()];
    let mut extents = module.variables.clone();
    let exposed_start = out.reserve(0);
    for (index, routine) in
        module.routines.iter().enumerate().filter(|&(index, _)| surveys[index].is_exposed)
    {
        frames[index] = out.reserve(routine.frame_size);
        let moved = |extent: &Extent| Extent { offset: frames[index] + extent.offset, ..*extent };
        extents.extend(routine.variables.iter().filter(|_| out.refusal.is_none()).map(moved));
    }
    let exposed_size = out.reserve(0).saturating_sub(exposed_start);
    for (index, routine) in module.routines.iter().enumerate() {
        if surveys[index].is_reached && !surveys[index].is_exposed {
            frames[index] = out.reserve(routine.frame_size);
        }
    }
    if surveys.iter().any(|survey| survey.takes_addresses) {
        out.code.variables = Variables::new(extents).ok_or_else(|| whole(Refusal::Nesting))?;
    }

    let mut compiler = Compiler {
        module,
        surveys,
        frames,
        variables_end: out.reserve(0),
        out,
        subroutines: HashMap::new(),
        pending: Vec::new(),
        spare_nodes: COPIED_NODES,
        body: Body::default(),
    };
    let mut entries = vec![None; module.routines.len()];
    for &entry in &module.entries {
        entries[entry.0 as usize] = Some(compiler.out.here());
        if compiler.surveys[entry.0 as usize].follows_pointers {
            compiler.out.clear(exposed_start, exposed_size);
        }
        compiler.clear_frame(entry);
        compiler.expand(entry, Location::default());
        compiler.out.emit(Op::Stop, [0; 4]);
    }
    while let Some(version) = compiler.pending.pop() {
        compiler.subroutine(version);
    }
    let (code, bytes) = compiler.out.finish().map_err(whole)?;
    let cold = Memory { bytes: bytes.into(), data_size: module.data.len() };
    Ok(Program { executable: Executable::new(code), entries, cold, budget: DEFAULT_BUDGET })
}

/// The constant or literal that `expression` comes to when it is run, or why it traps. `None` if it
/// depends on a variable, the time or the host.
pub fn fold(expression: &Expression) -> Option<Result<Expression, Cause>> {
    use ExpressionKind::*;
    let varies = |part: &Expression| match part.kind {
        Native(function, _) => function.reaches_memory(),
        _ => matches!(part.kind, Load(_) | AddressOf(_) | Now | Host(..) | Sequence(..)),
    };
    if matches!(expression.kind, Constant(_) | Literal(_)) {
        return Some(Ok(expression.clone()));
    }
    let ty = expression.ty;
    if ty.size() as usize > MAX_MEMORY || expression.contains(&varies) {
        return None;
    }
    let mut module = Module { data: vec![0; ty.size() as usize], ..Module::default() };
    let assignment = StatementKind::Assign(Place::data(0, ty), expression.clone());
    let entry: RoutineId = module.add_entry(Routine {
        body: vec![assignment.at(Position::default())],
        ..Routine::default()
    });
    let program = compile(&module).ok()?;
    let mut memory = program.memory();
    if let Err(trap) = program.run(entry, &mut memory, 0, &mut NoHost) {
        return Some(Err(trap.cause));
    }
    let bytes = memory.data();
    let kind = match ty {
        _ if ty.is_scalar() => Constant(arithmetic::from_bytes(bytes)),
        _ if ty.is_text() => Literal(bytes[crate::text::Text::at(bytes, 0, ty).bytes()].into()),
        _ => Literal(bytes.into()),
    };
    Some(Ok(Expression { ty, kind }))
}
