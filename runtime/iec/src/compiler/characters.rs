//! `CHAR_TO_*` and `*_TO_CHAR`. A CHAR is a STRING of one character, and a WCHAR a WSTRING.

use takt_core::IntegerType;
use takt_vm::ir;

use super::state::{Checked, Compiler};
use super::types::Type;
use super::value::{Typed, Value};
use crate::source::Position;
use crate::syntax::Expression;

/// The two types in the name of such a conversion, which is in upper case.
pub fn conversion_named(name: &str) -> Option<(Type, Type)> {
    let (from, to) = name.split_once("_TO_")?;
    let side = |name: &str| match name {
        "STRING" | "WSTRING" => Type::named(&name.replace("STRING", "CHAR")),
        _ => Type::named(name).filter(|ty| name.ends_with("CHAR") || ty.integer().is_some()),
    };
    (from.ends_with("CHAR") || to.ends_with("CHAR")).then(|| side(from).zip(side(to)))?
}

/// The integer that holds a character's code.
fn code_type(text: ir::Type) -> ir::Type {
    if matches!(text, ir::Type::WString(_)) { IntegerType::Word } else { IntegerType::Byte }.into()
}

impl<'p> Compiler<'p> {
    pub fn character_conversion(
        &mut self,
        (from, to): (Type, Type),
        input: &'p Expression,
        at: Position,
    ) -> Checked<Value> {
        let value = self.value(input, Some(&from))?;
        let own =
            value.ty().filter(|own| from.machine().accepts(own.machine())).unwrap_or(&from).clone();
        let (mut code, mut statements) = (self.converted(value, &own, input.at)?, Vec::new());
        if code.ty.is_text() {
            let room = self.frame.temporary(from.machine());
            statements.push(self.assignment_at(at, room.clone(), code));
            code = ir::Expression::load(room.member(0, code_type(from.machine())));
        }
        if !to.machine().is_text() {
            return Ok(Typed { code: code.convert(to.machine()).after(statements), ty: to }.into());
        }
        // The frame starts as zeros, so the string's end is there already.
        let (room, unit) = (self.frame.temporary(to.machine()), code_type(to.machine()));
        statements.push(self.assignment_at(at, room.clone().member(0, unit), code.convert(unit)));
        Ok(Typed { ty: to, code: ir::Expression::load(room).after(statements) }.into())
    }
}
