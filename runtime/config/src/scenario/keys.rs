//! The keys of a scenario.

use std::time::Duration;

use takt_core::Command;

const LONGEST: Duration = Duration::from_secs(7 * 86_400);
pub(super) const ACKNOWLEDGE: &str = "acknowledge";
pub(super) const RESTART: &str = "restart";

fn verbs() -> Vec<String> {
    let commands = Command::ALL.iter().map(|command| command.name().to_lowercase());
    commands.chain([ACKNOWLEDGE, RESTART].map(String::from)).collect()
}

crate::keys! {
    pub(super) SCENARIO {
        /// What it shows
        name [required]: Text,
        /// Of the plant's chance
        seed: Whole<u32>(0, u32::MAX),
        /// The recipe at the start
        recipe: Scalar,
        /// Other setpoints or machine data
        set: Named(&Scalar),
        /// The plant's conditions at the start
        plant: Named(&Scalar),
        /// In their order
        steps [required]: List(&STEP),
    }
    pub(super) STEP {
        /// Waits until this time since the start
        at: Time(Duration::ZERO, LONGEST),
        /// Waits this long
        after: Time(Duration::ZERO, LONGEST),
        /// Sets conditions of the plant
        inject: Named(&Scalar),
        /// Sets inputs that no plant drives
        inputs: Named(&Scalar),
        /// What an operator or the world does
        r#do: List(&Either(&Words(verbs), &REQUEST)),
        /// The actions must be refused
        refused: Flag,
        /// What must be true together
        expect: Keys(&EXPECT),
        /// How soon
        within: Time(Duration::ZERO, LONGEST),
        /// For how long
        r#for: Time(Duration::ZERO, LONGEST),
    }
    pub(super) REQUEST {
        /// production, maintenance or manual
        mode: Text,
        /// A button
        press: Text,
        /// Picks a recipe
        recipe: Scalar,
        /// Sets the batch
        batch: Scalar,
        /// Changes setpoints
        set: Named(&Scalar),
        /// Holds a jog
        jog: Text,
        /// Ends a jog
        release: Text,
        /// The I/O link
        link: Choice<bool>(&[("up", true), ("down", false)]),
        /// Whether records reach the disk
        journal: Choice<bool>(&[("running", true), ("stalled", false)]),
    }
    pub(super) EXPECT {
        /// The PackML state
        state: List(&Scalar),
        /// The PackML mode
        mode: List(&Scalar),
        /// The recipe in use
        recipe: List(&Scalar),
        /// Steps that are active
        step: List(&Scalar),
        /// Alarms that are active, or `none`
        alarm: List(&Scalar),
        /// The alarm that came first
        first_out: List(&Scalar),
        /// Why the latest NOK part was rejected
        last_reason: List(&Scalar),
        /// OK parts: a number, or a comparison such as ">= 3"
        count_ok: Scalar,
        /// NOK parts: a number, or a comparison such as ">= 3"
        count_nok: Scalar,
        /// Values or comparisons, by name
        inputs: Named(&Scalar),
        /// Values or comparisons, by name
        outputs: Named(&Scalar),
        /// Values or comparisons, by name
        retained: Named(&Scalar),
        /// Values or comparisons, by name
        setpoints: Named(&Scalar),
        /// Values or comparisons, by the path of any variable
        variables: Named(&Scalar),
        /// What really happened, as numbers or comparisons
        plant: Keys(&TALLY),
    }
    pub(super) TALLY {
        /// Parts on the OK side
        ok_rack: Scalar,
        /// Parts on the NOK side
        nok_rack: Scalar,
        /// Parts that were truly bad
        bad_parts: Scalar,
        /// Bad parts on the OK side
        escapes: Scalar,
        /// Good parts on the NOK side
        false_rejects: Scalar,
        /// Abuses of the machine
        damage: Scalar,
    }
}
