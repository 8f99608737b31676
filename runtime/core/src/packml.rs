//! The PackML state model (ISA-TR88.00.02-2022), with its numbers.

macro_rules! numbered {
    ($(#[$doc:meta])* $type:ident { $($variant:ident = $number:literal $name:literal,)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
        #[non_exhaustive]
        pub enum $type { $(#[doc = concat!("Number ", $number, ".")] $variant = $number,)* }

        impl $type {
            /// All of them, in the order of their numbers.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The PackML number.
            pub fn number(self) -> u16 { self as u16 }

            /// The name in records and on screen.
            pub fn name(self) -> &'static str { match self { $(Self::$variant => $name),* } }

            /// By PackML number.
            pub fn from_number(number: u16) -> Option<Self> {
                Self::ALL.iter().copied().find(|each| each.number() == number)
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result { f.pad(self.name()) }
        }
    };
}

numbered! {
    /// A machine's state.
    State {
        Clearing = 1 "Clearing", Stopped = 2 "Stopped", Starting = 3 "Starting", Idle = 4 "Idle",
        Suspended = 5 "Suspended", Execute = 6 "Execute", Stopping = 7 "Stopping",
        Aborting = 8 "Aborting", Aborted = 9 "Aborted", Holding = 10 "Holding", Held = 11 "Held",
        Unholding = 12 "Unholding", Suspending = 13 "Suspending", Unsuspending = 14 "Unsuspending",
        Resetting = 15 "Resetting", Completing = 16 "Completing", Complete = 17 "Complete",
    }
}

numbered! {
    /// An order to change state.
    Command {
        Reset = 1 "reset", Start = 2 "start", Stop = 3 "stop", Hold = 4 "hold", Unhold = 5 "unhold",
        Suspend = 6 "suspend", Unsuspend = 7 "unsuspend", Abort = 8 "abort", Clear = 9 "clear",
        Complete = 10 "complete",
    }
}

numbered! {
    /// Who drives the outputs: the sequence in Production and Maintenance, the operator in Manual.
    Mode { Production = 1 "Production", Maintenance = 2 "Maintenance", Manual = 3 "Manual", }
}

impl Command {
    /// The commands that halt a machine, from the gravest.
    pub const HALTS: [Self; 3] = [Self::Abort, Self::Stop, Self::Hold];

    /// Whether it is one of those.
    pub fn is_halt(self) -> bool {
        Self::HALTS.contains(&self)
    }
}

/// The commands that a program has given in one scan. It cannot set its machine going.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct ProgramCommands {
    /// The gravest halt among them.
    pub halt: Option<Command>,
    /// Complete is among them.
    pub complete: bool,
}

impl ProgramCommands {
    /// Adds one. A later command never takes back a graver one.
    pub fn give(&mut self, command: Command) {
        self.complete |= command == Command::Complete;
        self.halt =
            Command::HALTS.into_iter().find(|&halt| halt == command || Some(halt) == self.halt);
    }
}

impl State {
    /// The acting state that `command` leads to, if it is legal here.
    pub fn on(self, command: Command) -> Option<Self> {
        use State::*;
        Some(match (command, self) {
            (Command::Reset, Stopped | Complete) => Resetting,
            (Command::Start, Idle) => Starting,
            (Command::Hold, Execute | Suspended) => Holding,
            (Command::Unhold, Held) => Unholding,
            (Command::Suspend, Execute) => Suspending,
            (Command::Unsuspend, Suspended) => Unsuspending,
            (Command::Complete, Execute | Held | Suspended) => Completing,
            (Command::Stop, Stopping | Stopped | Aborting | Aborted | Clearing) => return None,
            (Command::Stop, _) => Stopping,
            (Command::Abort, Aborting | Aborted) => return None,
            (Command::Abort, _) => Aborting,
            (Command::Clear, Aborted) => Clearing,
            _ => return None,
        })
    }

    /// Where an acting state leads when its work is done; `None` for the others.
    pub fn when_done(self) -> Option<Self> {
        use State::*;
        Some(match self {
            Resetting => Idle,
            Starting | Unholding | Unsuspending => Execute,
            Holding => Held,
            Suspending => Suspended,
            Completing => Complete,
            Stopping | Clearing => Stopped,
            Aborting => Aborted,
            _ => return None,
        })
    }

    /// Whether the mode may change here.
    pub fn allows_mode_change(self) -> bool {
        matches!(self, Self::Stopped | Self::Idle | Self::Aborted)
    }

    /// Aborting or Aborted, where every output has its safe value.
    pub fn is_aborted(self) -> bool {
        matches!(self, Self::Aborting | Self::Aborted)
    }
}
