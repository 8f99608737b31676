//! LD and FBD to statements: the wires, contacts, coils and variables.
//!
//! The power that leaves each contact is stored in a variable, and what follows reads that
//! variable. So the page shows what the scan computed, and cannot differ from it.

use std::collections::HashMap;

use super::build::{self, and, assign, boolean, not, set, when};
use super::scope::Scope;
use crate::diagram::{Carried, Diagram, Input, Kind, LiveNames, MAX_CHAIN, Port};
use crate::drawing::{EdgeMark, Marks, StorageMark};
use crate::source::Position;
use crate::syntax::{Expression, ExpressionKind, PouKind, Statement, TypeSpec};

/// Lowers one diagram.
pub(super) struct Networks<'a, 's> {
    pub scope: &'a mut Scope<'s>,
    pub diagram: &'a Diagram,
    pub live: LiveNames,
    pub statements: Vec<Statement>,
    /// Whether each block has been called, or is being.
    pub is_called: Vec<bool>,
    /// The variables of blocks' outputs.
    pub results: HashMap<Port, Expression>,
    pub consumers: Vec<Vec<(usize, usize)>>,
    /// The BOOLs that hold power.
    pub wires: Vec<Expression>,
    wire_of: HashMap<usize, Expression>,
    /// Each element's text, once it is parsed.
    operands: HashMap<usize, Option<Expression>>,
    reader: Reader,
    /// The elements whose power is being worked out, since the last block.
    chain: Vec<usize>,
    depth: usize,
}

/// What one coil, variable or block has read.
///
/// OpenPLC calls the blocks that a coil needs, and then reads all its contacts afresh. CODESYS
/// reads each contact once, so there one reader serves the whole body.
#[derive(Default)]
struct Reader {
    /// What works out the power, to stand just before the reader's own statement.
    pending: Vec<Statement>,
    known: HashMap<Port, Expression>,
    /// A numbered block takes other blocks' outputs as they are, and calls none.
    is_numbered_block: bool,
}

impl<'a, 's> Networks<'a, 's> {
    pub fn new(scope: &'a mut Scope<'s>, diagram: &'a Diagram) -> Self {
        Self {
            scope,
            diagram,
            live: LiveNames::default(),
            statements: Vec::new(),
            is_called: vec![false; diagram.elements.len()],
            results: HashMap::new(),
            consumers: diagram.consumers(),
            wires: Vec::new(),
            wire_of: HashMap::new(),
            operands: HashMap::new(),
            reader: Reader::default(),
            chain: Vec::new(),
            depth: 0,
        }
    }

    pub fn emit(&mut self, statement: Statement) {
        self.statements.push(statement);
    }

    /// Evaluates what one element reads.
    pub fn read<T>(&mut self, is_numbered_block: bool, read: impl FnOnce(&mut Self) -> T) -> T {
        let (value, pending) = self.read_later(is_numbered_block, read);
        self.statements.extend(pending);
        value
    }

    /// Calls the blocks that one element needs, and gives the statements that read its contacts.
    pub fn read_later<T>(
        &mut self,
        is_numbered_block: bool,
        read: impl FnOnce(&mut Self) -> T,
    ) -> (T, Vec<Statement>) {
        if !self.diagram.is_placed {
            return (read(self), Vec::new());
        }
        let outer =
            std::mem::replace(&mut self.reader, Reader { is_numbered_block, ..Reader::default() });
        let chain = std::mem::take(&mut self.chain);
        let value = read(self);
        self.chain = chain;
        (value, std::mem::replace(&mut self.reader, outer).pending)
    }

    fn store(&mut self, target: &Expression, value: Expression) {
        match self.diagram.is_placed {
            true => self.reader.pending.push(assign(target, value)),
            false => self.emit(assign(target, value)),
        }
    }

    /// What reaches an input, before its marks.
    pub fn input(&mut self, input: &Input, at: Position) -> Expression {
        let values: Vec<_> = input.links.iter().map(|link| self.output(link.from)).collect();
        build::any(&values, at)
    }

    pub fn output(&mut self, port: Port) -> Expression {
        let element = &self.diagram.elements[port.element];
        let at = element.at;
        if !self.scope.affords(element.operations(), at) {
            return boolean(false, at);
        }
        if let Some(known) = self.reader.known.get(&port) {
            return known.clone();
        }
        let fault = if self.depth == MAX_CHAIN {
            Some(format!("a signal passes more than {MAX_CHAIN} elements"))
        } else {
            self.chain.contains(&port.element).then(|| "it is wired in a loop".into())
        };
        if let Some(cause) = fault {
            if self.scope.pou.diagnostics.last().is_none_or(|last| last.message != cause) {
                self.scope.refuse(at, cause);
            }
            return boolean(false, at);
        }
        self.depth += 1;
        self.chain.push(port.element);
        let value = self.evaluate(port);
        self.chain.pop();
        self.depth -= 1;
        self.show(port, &value);
        self.reader.known.insert(port, value.clone());
        value
    }

    pub fn show(&mut self, port: Port, value: &Expression) {
        let carried = build::path_of(value).map(Carried::Variable);
        self.live.ports.extend(
            carried
                .or(build::is_true(value).then_some(Carried::True))
                .map(|carried| (port, carried)),
        );
    }

    fn evaluate(&mut self, port: Port) -> Expression {
        let (index, element) = (port.element, &self.diagram.elements[port.element]);
        let marks = element.outputs.get(port.output).map(|pin| pin.marks).unwrap_or_default();
        let value = match element.kind {
            Kind::LeftRail => return boolean(true, element.at),
            Kind::Variable => self.operand(index).unwrap_or_else(|| boolean(false, element.at)),
            Kind::Block { .. } | Kind::Execute(_) => {
                if !self.reader.is_numbered_block {
                    // A loop through a block is feedback, which takes the last scan's value.
                    let chain = std::mem::take(&mut self.chain);
                    self.call(index);
                    self.chain = chain;
                }
                self.block_output(port)
            }
            Kind::Contact(_) | Kind::Coil(_) | Kind::Junction | Kind::Jump | Kind::Return => {
                return self.power(index);
            }
            Kind::Connector | Kind::Continuation => self.arriving(index),
            _ => {
                self.scope.refuse(element.at, "it gives no value, but is wired as if it did");
                boolean(false, element.at)
            }
        };
        let value = self.marked(marks, value, &element.text, element.at);
        let is_computed = matches!(
            value.kind,
            ExpressionKind::Unary(..) | ExpressionKind::Binary(..) | ExpressionKind::Call(_)
        );
        if !is_computed || build::is_untyped(&value) {
            return value;
        }
        let result =
            self.scope.temporary(&format!("w{}", element.id), TypeSpec::inferred(element.at));
        self.store(&result, value);
        if matches!(element.kind, Kind::Variable) {
            self.live.values.extend(
                build::path_of(&result).map(|path| (index, path)).filter(|_| !marks.negated),
            );
        }
        result
    }

    fn arriving(&mut self, index: usize) -> Expression {
        let element = &self.diagram.elements[index];
        if element.links().next().is_none() {
            self.scope.refuse(element.at, "nothing is wired to it");
        }
        let values: Vec<_> =
            element.inputs.iter().map(|input| self.input(input, element.at)).collect();
        build::any(&values, element.at)
    }

    /// The power that leaves a contact, or passes anything else.
    fn power(&mut self, index: usize) -> Expression {
        let element = &self.diagram.elements[index];
        let closed = match element.kind {
            Kind::Contact(marks) => self
                .operand(index)
                .map(|operand| self.marked(marks, operand, &element.text, element.at)),
            _ => None,
        };
        let arriving = self.arriving(index);
        let wire = self.wire(index);
        self.store(&wire, closed.map_or(arriving.clone(), |closed| and(&arriving, &closed)));
        wire
    }

    /// The power where the branches of coils meet again, which only the page needs.
    pub fn close_branches(&mut self, port: Port, depth: usize) -> Option<Expression> {
        let element = &self.diagram.elements[port.element];
        if self.wire_of.contains_key(&port.element)
            || !matches!(element.kind, Kind::Junction)
            || depth == MAX_CHAIN
        {
            return self.wire_of.get(&port.element).cloned();
        }
        let wire = self.wire(port.element);
        let branches: Vec<_> =
            element.links().filter_map(|link| self.close_branches(link.from, depth + 1)).collect();
        self.emit(assign(&wire, build::any(&branches, element.at)));
        self.show(port, &wire);
        Some(wire)
    }

    /// The variable of an element's power.
    fn wire(&mut self, index: usize) -> Expression {
        let element = &self.diagram.elements[index];
        let wire = self.wire_of.entry(index).or_insert_with(|| {
            let wire = self.scope.flag(&format!("w{}", element.id), element.at);
            self.live.states.extend(build::path_of(&wire).map(|path| (index, path)));
            self.wires.push(wire.clone());
            wire
        });
        wire.clone()
    }

    /// An element's variable or expression.
    pub fn operand(&mut self, index: usize) -> Option<Expression> {
        if let Some(known) = self.operands.get(&index) {
            return known.clone();
        }
        let element = &self.diagram.elements[index];
        let operand = match &element.kind {
            Kind::Block { .. } => self.scope.parse(element.label(), element.at),
            _ if element.text.is_empty() || element.text == "???" => {
                self.scope.refuse(element.at, "it has no variable");
                None
            }
            _ => self.scope.parse(&element.text, element.at),
        };
        if !matches!(element.kind, Kind::Block { .. }) {
            self.live
                .values
                .extend(operand.as_ref().and_then(build::path_of).map(|path| (index, path)));
        }
        self.operands.insert(index, operand.clone());
        operand
    }

    /// `value` after a negation and an edge. `owner` names the edge's memory.
    pub fn marked(
        &mut self,
        marks: Marks,
        value: Expression,
        owner: &str,
        at: Position,
    ) -> Expression {
        let value = if marks.negated { not(&value) } else { value };
        let trigger = match marks.edge {
            None => return value,
            Some(EdgeMark::Rising) => "R_TRIG",
            Some(EdgeMark::Falling) => "F_TRIG",
        };
        if self.scope.pou.kind == PouKind::Function {
            self.scope.refuse(at, "a function has no memory, so it cannot sense an edge");
        }
        let memory =
            self.scope.temporary(&format!("{trigger}_{owner}"), TypeSpec::named(trigger, at));
        // The trigger may read power that is still pending, which is then worked out twice.
        let reads_power = !matches!(
            self.chain.last().map(|&index| &self.diagram.elements[index].kind),
            Some(Kind::Contact(_))
        );
        if reads_power && self.scope.affords(self.reader.pending.len(), at) {
            self.statements.extend(self.reader.pending.iter().cloned());
        }
        self.emit(build::call(&memory, vec![build::named("CLK", value, at)]));
        memory.member("Q")
    }

    /// Writes a coil's or a box's variable, if `guard` holds.
    pub fn write(
        &mut self,
        index: usize,
        marks: Marks,
        value: Expression,
        guard: Option<Expression>,
    ) {
        let element = &self.diagram.elements[index];
        let Some(target) = self.operand(index) else { return };
        let value = self.marked(marks, value, &format!("to_{}", element.text), element.at);
        let statement = match marks.storage {
            None => assign(&target, value),
            Some(storage) => when(&value, vec![set(&target, storage == StorageMark::Set)]),
        };
        self.emit(match guard {
            Some(guard) => when(&guard, vec![statement]),
            None => statement,
        });
    }
}
