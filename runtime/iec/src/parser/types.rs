//! Types and initial values.

use super::cursor::{Parsed, Parser, object_orientation};
use crate::lexer::TokenKind;
use crate::syntax::{
    ArrayItem, Bounds, EnumValue, Expression, Initial, Name, Section, TypeKind, TypeSpec, Variable,
};

const INTEGERS: [&str; 12] = [
    "SINT", "INT", "DINT", "LINT", "USINT", "UINT", "UDINT", "ULINT", "BYTE", "WORD", "DWORD",
    "LWORD",
];

impl Parser<'_> {
    pub fn type_spec(&mut self) -> Parsed<TypeSpec> {
        let at = self.peek().at;
        Ok(TypeSpec { kind: self.nested(Self::type_kind)?, at })
    }

    fn type_kind(&mut self) -> Parsed<TypeKind> {
        if self.eat("(") {
            let values = self.enum_values()?;
            let base = self.peek().is_any(&INTEGERS).then(|| self.take_as_name());
            return Ok(TypeKind::Enum { base, values });
        }
        if !self.peek().is_word() {
            return Err(self.expected("a type"));
        }
        let name = self.dotted_name()?;
        Ok(match name.key().as_str() {
            "ARRAY" => self.rest_of_array()?,
            "STRUCT" if self.ahead(1).is_word() && self.eat("OVERLAP") => {
                TypeKind::Union(self.members("END_STRUCT")?)
            }
            "STRUCT" => TypeKind::Struct { extends: None, members: self.members("END_STRUCT")? },
            "UNION" => TypeKind::Union(self.members("END_UNION")?),
            "REF_TO" => TypeKind::Pointer(Box::new(self.type_spec()?)),
            "POINTER" if self.eat("TO") => TypeKind::Pointer(Box::new(self.type_spec()?)),
            "REFERENCE" if self.eat("TO") => TypeKind::Reference(Box::new(self.type_spec()?)),
            "STRING" | "WSTRING" => self.rest_of_string(name.is("WSTRING"))?,
            _ if self.at("(") => self.rest_of_restricted(name)?,
            _ => TypeKind::Named(name),
        })
    }

    fn members(&mut self, end: &str) -> Parsed<Vec<Variable>> {
        let mut members = Vec::new();
        self.declarations(Section::Local, &mut members);
        self.expect(end)?;
        Ok(members)
    }

    fn rest_of_array(&mut self) -> Parsed<TypeKind> {
        self.expect("[")?;
        if self.at("]") {
            return Err(self.expected("bounds such as `1..10`"));
        }
        let dimensions =
            self.list("]", |parser| (!parser.eat("*")).then(|| parser.bounds()).transpose())?;
        self.expect("OF")?;
        Ok(TypeKind::Array { dimensions, element: Box::new(self.type_spec()?) })
    }

    fn rest_of_string(&mut self, wide: bool) -> Parsed<TypeKind> {
        let close = match () {
            () if self.eat("[") => "]",
            () if self.eat("(") => ")",
            () => return Ok(TypeKind::String { wide, length: None }),
        };
        let length = Some(Box::new(self.expression()?));
        self.expect(close)?;
        Ok(TypeKind::String { wide, length })
    }

    /// `INT(0..100)` or `INT (Idle, Run)`.
    fn rest_of_restricted(&mut self, base: Name) -> Parsed<TypeKind> {
        self.advance();
        let is_integer = INTEGERS.iter().any(|integer| base.is(integer));
        if is_integer && self.peek().is_word() && self.ahead(1).is_any(&[",", ":=", ")"]) {
            return Ok(TypeKind::Enum { base: Some(base), values: self.enum_values()? });
        }
        let ahead = self.tokens[self.next..].iter();
        if !is_integer
            && !ahead.take_while(|token| !token.is(";")).take(16).any(|token| token.is(".."))
        {
            return Err(self.fail(object_orientation("FB_init") + "; initial values follow `:=`"));
        }
        let bounds = self.bounds()?;
        self.expect(")")?;
        Ok(TypeKind::Subrange(base, Box::new(bounds)))
    }

    fn bounds(&mut self) -> Parsed<Bounds> {
        let low = self.expression()?;
        self.expect("..")?;
        Ok(Bounds { low, high: self.expression()? })
    }

    fn enum_values(&mut self) -> Parsed<Vec<EnumValue>> {
        let mut values = Vec::new();
        loop {
            let first = self.next;
            let name = self.name()?;
            let value = self.eat(":=").then(|| self.expression()).transpose()?;
            let goes_on = self.eat(",");
            values.push(EnumValue { name, value, notes: self.notes(first) });
            if self.eat(")") {
                return Ok(values);
            }
            if !goes_on {
                return Err(self.expected("`,` or `)`"));
            }
        }
    }

    /// What follows `:=` in a declaration, where CODESYS 2 writes an array without brackets.
    pub fn declared_initial(&mut self) -> Parsed<Initial> {
        let at = self.peek().at;
        let mut items = vec![self.array_item(false)?];
        while self.eat(",") {
            items.push(self.array_item(false)?);
        }
        let only = items.pop_if(|last| last.repeat.is_none());
        Ok(match only {
            Some(ArrayItem { value: Some(value), .. }) if items.is_empty() => value,
            last => Initial::Array(items.into_iter().chain(last).collect(), at),
        })
    }

    fn initial(&mut self) -> Parsed<Initial> {
        let at = self.peek().at;
        if self.eat("[") {
            let items = self.nested(|parser| parser.list("]", |parser| parser.array_item(true)))?;
            return Ok(Initial::Array(items, at));
        }
        if self.ahead(1).is("(") {
            self.eat("STRUCT");
        }
        if self.at_member_values() {
            self.advance();
            return Ok(Initial::Struct(
                self.nested(|parser| parser.list(")", Self::member_value))?,
                at,
            ));
        }
        Ok(Initial::Value(self.expression()?))
    }

    fn at_member_values(&self) -> bool {
        self.at("(") && (self.ahead(1).is(")") || self.ahead(2).is(":="))
    }

    fn member_value(&mut self) -> Parsed<(Name, Initial)> {
        let name = self.name()?;
        self.expect(":=")?;
        Ok((name, self.initial()?))
    }

    fn array_item(&mut self, is_in_brackets: bool) -> Parsed<ArrayItem> {
        let first = self.peek();
        let repeats = self.ahead(1).is("(")
            && match first.kind {
                TokenKind::Literal(_) => true,
                TokenKind::Word => is_in_brackets && !is_constant_function(first.text),
                _ => false,
            };
        if !repeats {
            return Ok(ArrayItem { repeat: None, value: Some(self.initial()?) });
        }
        let repeat = Some(match first.is_word() {
            true => Expression::name(first.text, self.advance()),
            false => self.operand()?,
        });
        if self.at_member_values() && !self.ahead(1).is(")") {
            return Ok(ArrayItem { repeat, value: Some(self.initial()?) });
        }
        self.advance();
        let value = (!self.at(")")).then(|| self.nested(Self::initial)).transpose()?;
        self.expect(")")?;
        Ok(ArrayItem { repeat, value })
    }
}

/// In an array's initial value `N(0)` repeats, unless `N` is one of these.
fn is_constant_function(name: &str) -> bool {
    let key = name.to_ascii_uppercase();
    key.contains("_TO_")
        || key.starts_with("TO_")
        || ["ADR", "REF", "SIZEOF", "STRUCT"].contains(&&*key)
}
