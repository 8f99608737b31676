//! Random modules that are well formed, always end, and now and then trap.

mod expressions;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;
use takt_vm::ir::*;

use super::layout::{self, COUNTERS, FRAME, INSTANCES, INTEGERS, POINTER, RECORD, SCALARS, TEXTS};
use super::values::Value;
use crate::build::{int, load};

struct Generator {
    chance: Pcg32,
    /// Its routines so far are those that can be called.
    module: Module,
    has_instance: bool,
    is_entry: bool,
    /// Each statement and label has a number of its own.
    numbers: u32,
    /// The counters that enclosing loops and backward jumps use.
    counters: u32,
    is_in_loop: bool,
    /// Those that lie ahead, and in reach.
    labels: Vec<Label>,
}

pub fn module(seed: u64) -> Module {
    let variables = layout::variables(1 + INSTANCES);
    let module = Module {
        data: vec![0; ((1 + INSTANCES) * RECORD) as usize],
        variables,
        ..Module::default()
    };
    let (has_instance, is_entry, numbers, counters, is_in_loop, labels) = Default::default();
    let chance = Pcg32::seed_from_u64(seed);
    let mut generator =
        Generator { chance, module, has_instance, is_entry, numbers, counters, is_in_loop, labels };
    generator.fill_data();
    for index in 0..5 {
        generator.is_entry = index >= 3;
        generator.has_instance = !generator.is_entry && generator.one_in(2);
        let depth = generator.chance.random_range(1..4);
        let routine = Routine {
            name: format!("routine {index}"),
            instance_size: if generator.has_instance { RECORD } else { 0 },
            frame_size: FRAME,
            variables: layout::variables(1),
            body: (0..depth).flat_map(|_| generator.statements(depth)).collect(),
        };
        let add = if generator.is_entry { Module::add_entry } else { Module::add };
        add(&mut generator.module, routine);
    }
    generator.module
}

impl Generator {
    fn one_in(&mut self, count: u32) -> bool {
        self.chance.random_ratio(1, count)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.chance).unwrap()
    }

    fn position(&mut self) -> Position {
        self.numbers += 1;
        Position(self.numbers)
    }

    fn fill_data(&mut self) {
        for (record, ty) in (0..=INSTANCES)
            .flat_map(|record| SCALARS.into_iter().chain(TEXTS).map(move |ty| (record, ty)))
        {
            for element in 0..layout::ELEMENTS {
                let bytes = match self.constant(ty).kind {
                    ExpressionKind::Literal(bytes) => bytes,
                    ExpressionKind::Constant(bits) => bits.to_le_bytes().into(),
                    _ => continue,
                };
                let bytes = Value::read(ty, &bytes).bytes(ty, usize::MAX);
                let offset = record * RECORD + layout::array_of(ty).offset + element * ty.size();
                self.module.data[offset as usize..][..bytes.len()].copy_from_slice(&bytes);
            }
        }
    }

    fn statements(&mut self, depth: u32) -> Vec<Statement> {
        let label = self.one_in(5).then(|| Label(self.position().0));
        self.labels.extend(label);
        let count = self.chance.random_range(1..4);
        let mut all: Vec<_> = (0..count).flat_map(|_| self.statement(depth)).collect();
        if let Some(label) = label {
            self.labels.pop();
            all.push(StatementKind::Label(label).at(self.position()));
        }
        all
    }

    fn condition(&mut self, depth: u32) -> Condition {
        Condition { position: self.position(), test: self.expression(Type::Bool, depth + 1) }
    }

    fn statement(&mut self, depth: u32) -> Vec<Statement> {
        let inner = depth.saturating_sub(1);
        let kind = match self.chance.random_range(0..if depth == 0 { 10 } else { 18 }) {
            0 if self.is_in_loop => {
                if self.one_in(2) {
                    StatementKind::Exit
                } else {
                    StatementKind::Continue
                }
            }
            1 if !self.labels.is_empty() => StatementKind::Jump(self.pick(&self.labels.clone())),
            2 if self.one_in(8) => StatementKind::Return,
            3 => {
                let ty = self.pick(&TEXTS);
                StatementKind::Assign(self.place(ty, depth), self.expression(ty, depth + 1))
            }
            4 if self.one_in(2) => {
                let ty = self.pick(&SCALARS);
                let Extent { offset, size } = layout::array_of(ty);
                let [to, from] =
                    [(); 2].map(|()| self.record(depth).member(offset, Type::Bytes(size)));
                let cleared = Expression { ty: from.ty, kind: ExpressionKind::Literal(Vec::new()) };
                StatementKind::Assign(to, if self.one_in(4) { cleared } else { load(&from) })
            }
            10 | 11 => {
                let count = self.chance.random_range(1..3);
                let mut branch =
                    |_| Branch { condition: self.condition(depth), body: self.statements(inner) };
                let branches = (0..count).map(&mut branch).collect();
                StatementKind::If { branches, otherwise: self.otherwise(inner) }
            }
            12 => self.case(inner),
            13 | 14 => return self.repeat(inner),
            15..=17 if let Some(call) = self.call(inner) => StatementKind::Call(call),
            _ => {
                let ty = self.pick(&SCALARS);
                StatementKind::Assign(self.place(ty, depth), self.expression(ty, depth + 1))
            }
        };
        vec![kind.at(self.position())]
    }

    fn otherwise(&mut self, depth: u32) -> Vec<Statement> {
        if self.one_in(2) { self.statements(depth) } else { Vec::new() }
    }

    fn case(&mut self, depth: u32) -> StatementKind {
        let (ty, is_sparse) = (self.pick(&INTEGERS), self.one_in(3));
        let selector =
            if self.one_in(3) { self.expression(ty, depth) } else { self.index(ty, 0, 5, depth) };
        let range = |generator: &mut Self| {
            let low =
                if is_sparse { generator.whole(ty) } else { generator.chance.random_range(-2..7) };
            (low, low + generator.pick(&[0, 0, 1, 3, -1]))
        };
        let arms = (0..self.chance.random_range(0..4))
            .map(|_| Arm { ranges: vec![range(self), range(self)], body: self.statements(depth) })
            .collect();
        StatementKind::Case { selector, arms, otherwise: self.otherwise(depth) }
    }

    /// A loop of any form that a counter ends.
    fn repeat(&mut self, depth: u32) -> Vec<Statement> {
        let counter = Place::frame(COUNTERS + 4 * self.counters, Type::I32);
        let position = self.position();
        let set = |value| StatementKind::Assign(counter.clone(), value).at(position);
        let step = set(load(&counter).binary(Binary::Add, int(1)));
        let test =
            |comparison| Condition { position, test: load(&counter).compare(comparison, int(3)) };
        let (form, was_in_loop) = (self.chance.random_range(0..5), self.is_in_loop);
        self.counters += 1;
        let other = self.one_in(3).then(|| self.condition(depth));
        self.is_in_loop |= form < 4;
        let body = self.statements(depth);
        (self.counters, self.is_in_loop) = (self.counters - 1, was_in_loop);
        let when = |condition, kind: StatementKind| {
            let branches = vec![Branch { condition, body: vec![kind.at(position)] }];
            StatementKind::If { branches, otherwise: Vec::new() }.at(position)
        };
        let counted = [vec![step.clone()], body.clone()].concat();
        let parts = match form {
            0 => {
                Loop { proceed: Some(test(Comparison::Less)), body, until: other, step: vec![step] }
            }
            1 => Loop {
                proceed: other,
                body: counted,
                until: Some(test(Comparison::Equal)),
                step: Vec::new(),
            },
            2 => Loop {
                proceed: None,
                body,
                until: Some(test(Comparison::GreaterOrEqual)),
                step: vec![step],
            },
            3 => {
                let body =
                    [vec![when(test(Comparison::Greater), StatementKind::Exit)], counted].concat();
                Loop { body, ..Loop::default() }
            }
            _ => {
                let again = when(test(Comparison::Less), StatementKind::Jump(Label(position.0)));
                let start = vec![set(int(0)), StatementKind::Label(Label(position.0)).at(position)];
                return [start, counted, vec![again]].concat();
            }
        };
        vec![set(int(0)), StatementKind::Loop(parts.into()).at(position)]
    }

    fn call(&mut self, depth: u32) -> Option<Call> {
        let callable = self.module.routines.len().min(3) as u32;
        let routine = RoutineId((callable > 0).then(|| self.chance.random_range(0..callable))?);
        let ty = if self.one_in(4) { self.pick(&TEXTS) } else { self.pick(&SCALARS) };
        let inputs = vec![
            Input { offset: layout::array_of(ty).offset, ty, value: self.expression(ty, depth) },
            Input { offset: POINTER, ty: Type::POINTER, value: self.pointer(depth) },
            Input {
                offset: layout::array_of(Type::I32).offset + 4,
                ty: Type::I32,
                value: self.expression(Type::I32, depth),
            },
        ];
        let instance = (self.module.routines[routine.0 as usize].instance_size > 0).then(|| {
            let record = self.record(depth);
            if self.one_in(5) {
                Place::pointee(Expression::address_of(record), Type::Bytes(RECORD))
            } else {
                record
            }
        });
        Some(Call { routine, instance, inputs })
    }
}
