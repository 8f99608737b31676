//! What steps act on, and how.

use crate::lower::build;
use crate::lower::scope::Scope;
use crate::syntax::{Expression, Literal, Name, Statement, TypeKind, TypeSpec};

const INTEGERS: [&str; 12] = [
    "SINT", "INT", "DINT", "LINT", "USINT", "UINT", "UDINT", "ULINT", "BYTE", "WORD", "DWORD",
    "LWORD",
];

pub(super) struct Association {
    pub qualifier: Qualifier,
    pub duration: Option<Expression>,
    pub action: Actor,
}

/// What a step acts on.
#[derive(Clone)]
pub(super) struct Actor {
    /// Its name in upper case.
    pub key: String,
    /// The action to call, unless it is a variable.
    pub body: Option<Expression>,
    /// The variable, or else the BOOL that is true while the action acts.
    pub state: Expression,
    /// The variable, if it is an integer.
    pub number: Option<Expression>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Qualifier {
    NonStored,
    Set,
    Reset,
    Limited,
    Delayed,
    Pulse,
    OnRise,
    OnFall,
    StoredDelayed,
    DelayedStored,
    StoredLimited,
    /// CODESYS's own actions of a step, which are simply called.
    Entry,
    Active,
    Exit,
}

impl Association {
    pub fn new(
        scope: &mut Scope,
        qualifier: &Name,
        duration: Option<Expression>,
        action: Actor,
    ) -> Option<Self> {
        use Qualifier::*;
        let (known, is_timed) = match qualifier.key().as_str() {
            "N" => (NonStored, false),
            "S" => (Set, false),
            "R" => (Reset, false),
            "P" => (Pulse, false),
            "P1" => (OnRise, false),
            "P0" => (OnFall, false),
            "L" => (Limited, true),
            "D" => (Delayed, true),
            "SD" => (StoredDelayed, true),
            "DS" => (DelayedStored, true),
            "SL" => (StoredLimited, true),
            "ENTRY" if action.body.is_some() => (Entry, false),
            "ACTIVE" if action.body.is_some() => (Active, false),
            "EXIT" if action.body.is_some() => (Exit, false),
            "ENTRY" | "ACTIVE" | "EXIT" => {
                scope.refuse(qualifier.at, format!("the POU has no action `{}`", action.key));
                return None;
            }
            _ => {
                scope.refuse(
                    qualifier.at,
                    format!(
                        "`{qualifier}` is not a qualifier: N, S, R, P, P1, P0, L, D, SD, DS or SL"
                    ),
                );
                return None;
            }
        };
        if is_timed && duration.is_none() {
            scope.refuse(qualifier.at, format!("the qualifier `{qualifier}` needs a time"));
            return None;
        }
        Some(Self { qualifier: known, duration, action })
    }

    pub fn duration(&self) -> Expression {
        self.duration.clone().unwrap_or_else(|| build::no_time(self.action.state.at))
    }
}

impl Actor {
    pub fn of_body(scope: &mut Scope, name: &Name) -> Self {
        let state = scope.shared(&format!("acts_{name}"), TypeSpec::named("BOOL", name.at));
        Self {
            key: name.key(),
            body: Some(Expression::name(&name.text, name.at)),
            state,
            number: None,
        }
    }

    pub fn of_variable(scope: &mut Scope, variable: Expression, text: &str) -> Self {
        let actor =
            Self { key: text.to_ascii_uppercase(), body: None, state: variable, number: None };
        let declared = scope.variable(text).map(|declared| &declared.ty.kind);
        if !matches!(declared, Some(TypeKind::Named(ty)) if INTEGERS.iter().any(|name| ty.is(name)))
        {
            return actor;
        }
        scope.warn(actor.state.at, format!("`{text}` is no BOOL, so its action makes it 0 or 1"));
        Self {
            state: actor.memory(scope, "acts", "BOOL"),
            number: Some(actor.state.clone()),
            ..actor
        }
    }

    /// Gives an integer variable the action's state.
    pub fn write_number(&self) -> Option<Statement> {
        let number = self.number.as_ref()?;
        let write = |value| {
            vec![build::assign(number, Expression::literal(Literal::Integer(value), number.at))]
        };
        Some(build::either(&self.state, write(1), write(0)))
    }

    /// Its memory, which all the charts of a POU share.
    pub fn memory(&self, scope: &mut Scope, purpose: &str, ty: &str) -> Expression {
        scope.shared(&format!("{purpose}_{}", self.key), TypeSpec::named(ty, self.state.at))
    }
}
