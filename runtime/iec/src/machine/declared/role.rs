//! What a variable can be to the machine, and the pragmas that go with each role.

use crate::diagnostic::Diagnostic;
use crate::machine::marks::Marks;

/// What a variable is to the machine.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Input,
    Output,
    Setpoint,
    MachineDatum,
    Alarm,
    Button,
    Measurement,
    Check,
    Step,
    Steps,
    /// Tells whether an input is good.
    Quality,
    /// The program's own business.
    Plain,
}

impl Role {
    /// Each with its words; the first gives the role.
    const WORDS: [(Self, &[&str]); 11] = [
        (Self::Input, &["input", "unit", "number", "optional", "slow"]),
        (
            Self::Output,
            &["output", "unit", "number", "optional", "jog", "lamp", "held", "interlock", "keep"],
        ),
        (Self::Setpoint, &["setpoint", "unit", "number", "min", "max"]),
        (Self::MachineDatum, &["machine", "unit", "min", "max"]),
        (Self::Alarm, &["alarm", "number", "keep"]),
        (Self::Button, &["button", "number"]),
        (
            Self::Measurement,
            &[
                "measurement",
                "unit",
                "min",
                "max",
                "station",
                "reason",
                "optional",
                "varies",
                "keep",
            ],
        ),
        (Self::Check, &["check", "unit", "min", "max", "blames", "warn"]),
        (Self::Step, &["step", "budget", "keep"]),
        (Self::Steps, &["steps", "keep"]),
        (Self::Quality, &["good"]),
    ];

    pub fn of(marks: &Marks) -> Option<Self> {
        Self::WORDS.iter().find(|(_, words)| marks.has(words[0])).map(|&(role, _)| role)
    }

    /// What is wrong with the pragmas of a variable in this role.
    pub fn faults(self, marks: &Marks) -> Vec<Diagnostic> {
        match Self::WORDS.iter().find(|(role, _)| *role == self) {
            Some((_, words)) => marks.faults(&format!("a variable marked `{}`", words[0]), words),
            None => {
                let roles = Self::WORDS.iter().map(|(_, words)| words[0]);
                let words: Vec<_> = roles.chain(["unit", "number", "keep", "optional"]).collect();
                marks.faults("a variable that is no signal, setpoint or the like", &words)
            }
        }
    }
}
