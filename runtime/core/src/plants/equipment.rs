//! Simulated equipment for plants. Times are in seconds: a plant reckons in plain SI units.

use super::findings::Hazard;
use super::tally::Tally;
use super::truth::Truth;
use crate::values::Input;

/// A cylinder's rod, or anything else that travels between two ends. It starts retracted.
#[derive(Debug, Clone, Copy, Default)]
pub struct Stroke(f64);

impl Stroke {
    /// Moves by `share` of the whole length: the seconds elapsed over the travel time.
    pub fn travel(&mut self, outwards: bool, share: f64) {
        self.0 = (self.0 + if outwards { share } else { -share }).clamp(0.0, 1.0);
    }

    /// From 0, retracted, to 1, extended.
    pub fn position(self) -> f64 {
        self.0
    }

    /// Whether it is at its outer end.
    pub fn is_extended(self) -> bool {
        self.0 >= 1.0
    }

    /// Whether it is at its inner end.
    pub fn is_retracted(self) -> bool {
        self.0 <= 0.0
    }

    /// Sets its two end switches.
    pub fn sense(self, extended: &mut Input<bool>, retracted: &mut Input<bool>) {
        extended.set(self.is_extended());
        retracted.set(self.is_retracted());
    }
}

/// A first-order lag, such as a pressure behind a valve. It starts at 0.
#[derive(Debug, Clone, Copy, Default)]
pub struct Lag(f64);

impl Lag {
    /// Follows `target` for `seconds`, and gives the new value. Exact for any length of step.
    pub fn follow(&mut self, target: f64, time_constant: f64, seconds: f64) -> f64 {
        self.0 = target + (self.0 - target) * (-seconds / time_constant).exp();
        self.0
    }

    /// Where it stands.
    pub fn value(self) -> f64 {
        self.0
    }
}

/// The answering side of a four-phase handshake: a robot, a camera or the machine upstream.
///
/// Work once begun is finished, even if the request is taken back.
#[derive(Debug, Clone, Copy, Default)]
pub struct Partner {
    /// Seconds of work left; negative once it answers.
    left: Option<f64>,
}

impl Partner {
    const SHORTEST_ANSWER: f64 = 0.2;

    /// Begins a job of `duration`, if it is idle. Tells whether it did.
    pub fn begin(&mut self, duration: f64) -> bool {
        let idle = self.left.is_none();
        self.left = self.left.or(Some(duration.max(f64::MIN_POSITIVE)));
        idle
    }

    /// Lets `seconds` pass, and tells whether the job was finished in them.
    pub fn step(&mut self, request: bool, seconds: f64) -> bool {
        let was_working = self.is_working();
        self.left = self.left.map(|left| left - seconds);
        let finished = was_working && !self.is_working();
        self.left = self.left.filter(|&left| request || finished || left > -Self::SHORTEST_ANSWER);
        finished
    }

    /// Whether it is at its job.
    pub fn is_working(self) -> bool {
        self.left.is_some_and(|left| left > 0.0)
    }

    /// What its answer line shows.
    pub fn answers(self) -> bool {
        self.left.is_some() && !self.is_working()
    }
}

/// A diverter above two chutes, each with a sensor, and one part falling through.
#[derive(Debug, Clone, Copy)]
pub struct Chutes<Part> {
    /// Retracted at NOK, extended at OK.
    pub diverter: Stroke,
    /// A flap across the mouth of the OK chute, extended when open. While it is shut, a part that
    /// heads for the OK chute slides off into the NOK chute. `None` if there is none.
    pub flap: Option<Stroke>,
    falling: Option<Falling<Part>>,
}

#[derive(Debug, Clone, Copy)]
struct Falling<Part> {
    part: Part,
    time: f64,
    bounces: bool,
    to_ok: bool,
}

impl<Part> Default for Chutes<Part> {
    fn default() -> Self {
        Self { diverter: Stroke::default(), flap: None, falling: None }
    }
}

impl<Part> Chutes<Part> {
    /// Seconds after it is let go: at the diverter, at the flap, at the chute sensor, in the rack.
    const AT_DIVERTER: f64 = 0.15;
    const AT_FLAP: f64 = 0.25;
    const AT_SENSOR: f64 = 0.35;
    const IN_RACK: f64 = 0.55;

    /// Lets a part go; one that `bounces` takes the other chute than the diverter shows. Gives an
    /// earlier part that lands because of it, and whether on the OK side.
    pub fn release(&mut self, part: Part, bounces: bool) -> Option<(Part, bool)> {
        let earlier = self.falling.replace(Falling { part, time: 0.0, bounces, to_ok: false });
        earlier.map(|it| (it.part, it.to_ok))
    }

    /// Whether no part is falling.
    pub fn is_clear(&self) -> bool {
        self.falling.is_none()
    }

    /// Lets `seconds` pass and sets the sensors. Gives a part that lands, and whether on the OK side.
    pub fn step(
        &mut self,
        seconds: f64,
        ok_chute: &mut Input<bool>,
        nok_chute: &mut Input<bool>,
    ) -> Option<(Part, bool)> {
        let mut passing = None;
        if let Some(falling) = &mut self.falling {
            if falling.time < Self::AT_DIVERTER {
                falling.to_ok = (self.diverter.position() > 0.5) != falling.bounces;
            }
            let before = falling.time;
            falling.time += seconds;
            if before < Self::AT_FLAP && falling.time >= Self::AT_FLAP {
                falling.to_ok &= self.flap.is_none_or(|flap| flap.position() > 0.5);
            }
            passing = (falling.time >= Self::AT_SENSOR).then_some(falling.to_ok);
        }
        ok_chute.set(passing == Some(true));
        nok_chute.set(passing == Some(false));
        self.falling.take_if(|it| it.time >= Self::IN_RACK).map(|it| (it.part, it.to_ok))
    }
}

/// A relay or a valve that, once it is on, no longer drops out.
#[derive(Debug, Clone, Copy, Default)]
pub struct WeldedContact {
    is_closed: bool,
}

impl WeldedContact {
    /// Acts on the `output` that has this fault, if any has. Tells whether it keeps that on against
    /// the controller.
    pub fn hold(&mut self, output: Option<&mut bool>) -> bool {
        self.is_closed = output.as_ref().is_some_and(|is_on| **is_on || self.is_closed);
        output.is_some_and(|is_on| std::mem::replace(is_on, self.is_closed) != self.is_closed)
    }

    /// Whether it has closed, and so stays closed.
    pub fn is_closed(self) -> bool {
        self.is_closed
    }
}

/// Counts an abuse of the machine once, when it begins, however long it lasts.
#[derive(Debug, Clone, Copy, Default)]
pub struct Abuse(Option<&'static str>);

impl Abuse {
    /// Looks at each abuse: whether it happens now, and its words.
    pub fn watch(&mut self, abuses: &[(bool, &'static str)], tally: &mut Tally) {
        let now = abuses.iter().find(|(happens, _)| *happens).map(|&(_, how)| how);
        if let (true, Some(how)) = (self.changes_to(now), now) {
            tally.damaged(how);
        }
    }

    /// Looks at each hazard, and whether it happens now.
    pub fn watch_hazards(&mut self, hazards: &[(bool, &Hazard)], truth: &mut Truth) {
        let now = hazards.iter().find(|(happens, _)| *happens).map(|&(_, hazard)| hazard);
        if let (true, Some(hazard)) = (self.changes_to(now.map(|hazard| hazard.how)), now) {
            truth.damaged(*hazard);
        }
    }

    /// As [`watch_hazards`](Self::watch_hazards), each with the plant's own fault that does it, if any.
    pub fn watch_with_faults(
        &mut self,
        hazards: &[(bool, Hazard, Option<&'static str>)],
        truth: &mut Truth,
    ) {
        let now = hazards.iter().find(|(happens, ..)| *happens);
        let now =
            now.map(|&(_, hazard, fault)| fault.map_or(hazard, |fault| hazard.by_fault(fault)));
        self.watch_hazards(now.as_ref().map(|hazard| (true, hazard)).as_slice(), truth);
    }

    fn changes_to(&mut self, now: Option<&'static str>) -> bool {
        std::mem::replace(&mut self.0, now) != now
    }
}
