//! The `sorting-gate` block. It also answers for what its chutes see.

use takt_core::blocks::{Cylinder, Sorting, SortingGate};
use takt_core::runtime::Context;
use takt_core::{DoubtCause, Input, Route};

/// What a gate's pins show in this scan.
pub(crate) struct Pins {
    pub(crate) enable: bool,
    pub(crate) station: u16,
    pub(crate) diverter: Cylinder,
    pub(crate) flap: Option<Cylinder>,
    pub(crate) ok_chute: Input<bool>,
    pub(crate) nok_chute: Input<bool>,
}

/// Gives `to_ok`, `release`, `sorted`, `wrong_chute` and `open_flap`.
pub(crate) fn sort(
    gate: &mut Option<SortingGate>,
    pins: &Pins,
    context: &mut Context,
) -> [bool; 5] {
    advance(gate, pins, context);
    if pins.ok_chute.is_on() && !context.has_let_ok_part_go() {
        context.doubt_all_aboard(DoubtCause::Stray);
    }
    gate.map_or([false; 5], |gate| {
        let phase = gate.phase();
        let (sorted, wrong_chute) = (phase == Sorting::Sorted, phase == Sorting::WrongChute);
        [gate.to_ok(), is_releasing(phase), sorted, wrong_chute, gate.opens_flap()]
    })
}

fn advance(gate: &mut Option<SortingGate>, pins: &Pins, context: &mut Context) {
    let route = pins.enable.then(|| context.route(pins.station)).filter(|&it| it != Route::Wait);
    let to_ok = route.map(|route| route == Route::Ok);
    // A part that turns NOK on its way takes the diverter back with it.
    if let Some(ended) = gate.take_if(|gate| Some(gate.to_ok()) != to_ok)
        && !ended.to_ok()
        && is_releasing(ended.phase())
    {
        context.doubt_at(pins.station, DoubtCause::NotSeen);
    }
    let Some(to_ok) = to_ok else { return };
    let gate = gate.get_or_insert(SortingGate::new(to_ok));

    let before = *gate;
    let phase = gate.update_with_flap(pins.diverter, pins.flap, pins.ok_chute, pins.nok_chute);
    let begins = before.phase() == Sorting::Diverting && phase != Sorting::Diverting;
    if begins && !context.let_go(pins.station) {
        *gate = before;
    }
    let (phase, fate) = (gate.phase(), gate.fate());
    context.presume(pins.station, fate);
    if !to_ok && is_releasing(before.phase()) {
        match phase {
            Sorting::WrongChute => context.doubt_at(pins.station, DoubtCause::WrongChute),
            // No `leave` follows for a part that is not tracked.
            Sorting::Sorted if !context.holds_part(pins.station) => {
                context.leave_to(pins.station, fate);
            }
            _ => {}
        }
    }
}

fn is_releasing(phase: Sorting) -> bool {
    matches!(phase, Sorting::Releasing | Sorting::Passing)
}
