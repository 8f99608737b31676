//! The `buttons` section, and the inputs that no plant drives.

use std::sync::Arc;

use takt_core::runtime::{ButtonFunction, MAX_WIRED_BUTTONS, Table, WiredButton};
use takt_core::units::Unit;
use takt_core::{Blueprint, Field, Kind};

use crate::keys::same_word;
use crate::reader::{Item, Section};

crate::keys! {
    pub(super) BUTTONS {
        /// Starts the machine, resetting it first if need be; or lets it go on from Held
        start: List(&Either(&Text, &Keys(&BUTTON))),
        /// Stops it. Nothing starts while it is pressed
        stop: List(&Either(&Text, &Keys(&BUTTON))),
        /// Holds it. Nothing starts while it is pressed
        hold: List(&Either(&Text, &Keys(&BUTTON))),
        /// Aborts it. Nothing starts while it is pressed
        abort: List(&Either(&Text, &Keys(&BUTTON))),
        /// Clears and resets it; in other states, acknowledges
        reset: List(&Either(&Text, &Keys(&BUTTON))),
        /// Acknowledges the alarms
        acknowledge: List(&Either(&Text, &Keys(&BUTTON))),
    }
    BUTTON {
        /// A bool input of the I/O map. The program need not have it
        input [required]: Text,
        /// The input is on while the button is at rest
        normally_closed: Flag,
    }
}

/// The program as its machine has it: with the wired buttons and their inputs, and with a
/// condition for each input that no plant drives.
pub(super) fn wire(program: Arc<Blueprint>, buttons: Option<Section<'_>>) -> Arc<Blueprint> {
    if buttons.is_none() && program.has_plant() {
        return program;
    }
    let driven = if program.has_plant() { program.inputs.len() } else { 0 };
    let mut blueprint = Arc::unwrap_or_clone(program);
    for (key, function) in [
        (BUTTONS.start, ButtonFunction::Start),
        (BUTTONS.stop, ButtonFunction::Stop),
        (BUTTONS.hold, ButtonFunction::Hold),
        (BUTTONS.abort, ButtonFunction::Abort),
        (BUTTONS.reset, ButtonFunction::Reset),
        (BUTTONS.acknowledge, ButtonFunction::Acknowledge),
    ] {
        for item in buttons.iter().flat_map(|buttons| buttons.each(key)) {
            let button = button(item, function, &mut blueprint);
            blueprint.wired_buttons.extend(button);
        }
    }
    let at_rest = Table::of(&blueprint.inputs);
    for (index, input) in blueprint.inputs.iter().enumerate().skip(driven) {
        let mut condition = input.clone();
        let is_on = blueprint
            .wired_buttons
            .iter()
            .any(|button| button.input == index && button.is_normally_closed);
        condition.set_default(if is_on { true.into() } else { at_rest.owned(index) });
        blueprint.conditions.push(condition);
    }
    blueprint.hand_set_inputs = blueprint.inputs.len() - driven;
    Arc::new(blueprint)
}

fn button(
    item: Item<'_>,
    function: ButtonFunction,
    blueprint: &mut Blueprint,
) -> Option<WiredButton> {
    let (name, is_normally_closed) = if item.is_map() {
        let section = item.section();
        let is_normally_closed = section.read_or(BUTTON.normally_closed, false);
        (section.read(BUTTON.input)?, is_normally_closed?)
    } else {
        (item.text()?, false)
    };
    if blueprint.wired_buttons.len() == MAX_WIRED_BUTTONS {
        return item.fail(format!("a machine has at most {MAX_WIRED_BUTTONS} wired buttons"));
    }
    if blueprint.outputs.iter().any(|output| same_word(&output.name, name)) {
        return item.fail(format!("`{name}` is an output, and a button needs an input"));
    }
    let known = blueprint.inputs.iter().position(|input| same_word(&input.name, name));
    let input = known.unwrap_or_else(|| {
        let doc = format!("The {} button, of the machine file's `buttons`", item.key);
        blueprint.inputs.push(Field::in_unit(name, &doc, Kind::Bool, Unit::default()));
        blueprint.inputs.len() - 1
    });
    if blueprint.wired_buttons.iter().any(|other| other.input == input) {
        return item.fail(format!("`{name}` is another button already"));
    }
    let field = &mut blueprint.inputs[input];
    if field.kind != Kind::Bool {
        return item.fail(format!("`{name}` is not a bool"));
    }
    // A press must not be missed, and a halt must not wait for other readings.
    (field.optional, field.slow) = (false, false);
    field.immediate |= function.is_halt() || known.is_none();
    Some(WiredButton { function, input, is_normally_closed })
}
