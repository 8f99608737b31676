//! The real torque tester in a wrapper, which tampers with its memory, inputs, outputs or events.

use std::io::Write;
use std::sync::Arc;
use std::time::Duration;

use takt_core::runtime::{
    Behaviour, Context, Event, InputTable, Ledger, Logic, MAX_LABEL_NUMBER, Memory, PartRecord,
    Simulation, SnapshotError, Table,
};
use takt_core::{
    Activity, Blueprint, BudgetedStep, Checks, Doubt, DoubtCause, Draft, Fate, Field,
    RuntimeReason, Serials, Setup, Value, Verdict,
};
use takt_torque_tester::TorqueTesterPlant;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Flaw {
    None,
    /// Every OK record counts as stored at once.
    DoesNotWaitForDisk,
    /// A part is taken to have gone where the diverter points.
    BelievesDiverter,
    /// The machine stops, and the journal is not told.
    DropsDoubts,
    DoubtsNeighbour,
    /// A restart begins with no doubts.
    ForgetsDoubts,
    RecordsEarlierId,
    RecordsEarlierReadings,
    CallsEveryFateOk,
    DoubtsEveryReject,
    /// After each tenth part, all so far.
    DoubtsWholeRack,
    RejectsEveryPart,
    HasNoMasters,
    MasterNamesLastPart,
    HasNoGuardBand,
    IndexesUnderLift,
}

pub fn torque_tester_with(flaw: Flaw) -> Blueprint {
    let declared = || Blueprint::with_plant::<TorqueTesterPlant>().expect("declarations");
    let mut blueprint = declared();
    // `complete` adds the runtime's again.
    blueprint.alarms.retain(|alarm| alarm.label.number <= MAX_LABEL_NUMBER);
    blueprint.reasons.retain(|reason| reason.number <= MAX_LABEL_NUMBER);
    blueprint
        .complete(Arc::new(Wrapped { real: Arc::new(declared()), flaw }))
        .expect("declarations")
}

struct Wrapped {
    real: Arc<Blueprint>,
    flaw: Flaw,
}

impl Wrapped {
    fn real_setup(&self, draft: &Draft) -> Arc<Setup> {
        let mut draft = draft.clone();
        draft.blueprint = self.real.clone();
        draft.accept().expect("accepted")
    }
}

impl Behaviour for Wrapped {
    fn evaluate(&self, draft: &Draft, _: &mut Checks) -> (Vec<BudgetedStep>, Duration) {
        (self.real_setup(draft).cycle().to_vec(), Duration::ZERO)
    }

    fn start(self: Arc<Self>, setup: Arc<Setup>, memory: &Memory) -> Box<dyn Logic> {
        let mut memory = memory.clone();
        if self.flaw == Flaw::ForgetsDoubts {
            memory.ledger = Ledger::after(memory.last_serial);
        }
        let mut real = self.real_setup(setup.draft()).start_program(&memory);
        real.apply(setup);
        Box::new(Mutant { real, flaw: self.flaw, inputs: InputTable::default(), earlier: None })
    }

    fn has_plant(&self) -> bool {
        true
    }

    fn start_plant(
        self: Arc<Self>,
        setup: &Setup,
        conditions: &Table,
        seed: u64,
    ) -> Option<Box<dyn Simulation>> {
        self.real_setup(setup.draft()).start_simulation(conditions, seed)
    }
}

struct Mutant {
    real: Box<dyn Logic>,
    flaw: Flaw,
    inputs: InputTable,
    /// The last OK record.
    earlier: Option<PartRecord>,
}

fn index_of(fields: &[Field], name: &str) -> usize {
    fields.iter().position(|field| field.name == name).expect("a signal")
}

impl Mutant {
    fn input(&self, name: &str) -> usize {
        index_of(&self.context().setup.blueprint().inputs, name)
    }

    /// Gives the event that the journal gets instead, if any.
    fn tamper(&mut self, mut event: Event) -> Option<Event> {
        match (self.flaw, &mut event) {
            (Flaw::DropsDoubts, Event::Doubt(_)) => return None,
            (Flaw::DoubtsNeighbour, Event::Doubt(doubt) | Event::DoubtLifted(doubt)) => {
                doubt.serials = doubt.serials.map(|serials| Serials::one(serials.first - 1));
            }
            (Flaw::MasterNamesLastPart, Event::Doubt(doubt) | Event::DoubtLifted(doubt)) => {
                doubt.serials = doubt.serials.map(|serials| Serials::one(serials.last));
            }
            (Flaw::RecordsEarlierId, Event::Part(record)) => {
                record.part_id = record.part_id.map(|id| id - 1)
            }
            (Flaw::RecordsEarlierReadings, Event::Part(record))
                if record.verdict == Verdict::Ok =>
            {
                if let Some(earlier) = self.earlier.replace(record.clone()) {
                    record.measurements = earlier.measurements.clone();
                }
            }
            (Flaw::CallsEveryFateOk, Event::PartLeft { fate, .. }) => *fate = Fate::OkSide,
            (Flaw::DoubtsEveryReject, &mut Event::PartLeft { serial, fate: Fate::NokSide, .. }) => {
                self.context_mut().doubt(Doubt::about(Some(serial), DoubtCause::Program));
            }
            (Flaw::DoubtsWholeRack, &mut Event::PartLeft { serial, .. }) if serial % 10 == 0 => {
                let serials = Some(Serials { first: 1, last: serial });
                self.context_mut().doubt(Doubt { serials, cause: DoubtCause::Program });
            }
            _ => {}
        }
        Some(event)
    }
}

impl Logic for Mutant {
    fn sequence(&mut self, inputs: &InputTable, outputs: &mut Table) -> Activity {
        inputs.clone_into(&mut self.inputs);
        match self.flaw {
            Flaw::DoesNotWaitForDisk => self.context_mut().stored.ok = u32::MAX.into(),
            Flaw::RejectsEveryPart => self.context_mut().reject_all(RuntimeReason::NoVerdict),
            Flaw::BelievesDiverter => {
                let [ok, nok, diverter] =
                    ["ok_chute", "nok_chute", "diverter_at_ok"].map(|name| self.input(name));
                let [ok_passes, nok_passes, is_at_ok] =
                    [ok, nok, diverter].map(|input| inputs.values.is_on(input));
                for (chute, is_set) in [(ok, is_at_ok), (nok, !is_at_ok)] {
                    self.inputs
                        .values
                        .set(chute, Value::Bool((ok_passes || nok_passes) && is_set))
                        .expect("a bool");
                }
            }
            _ => {}
        }
        self.real.sequence(&self.inputs, outputs)
    }

    fn supervise(&mut self, outputs: &mut Table) {
        self.real.supervise(outputs);
        if self.flaw == Flaw::IndexesUnderLift && self.inputs.values.is_on(self.input("tool_busy"))
        {
            let index = index_of(&self.context().setup.blueprint().outputs, "index");
            outputs.set(index, Value::Bool(true)).expect("a bool");
        }
        let events: Vec<_> = std::iter::from_fn(|| self.context_mut().outbox.pop()).collect();
        for event in events {
            if let Some(event) = self.tamper(event) {
                self.context_mut().outbox.push(event);
            }
        }
    }

    fn context(&self) -> &Context {
        self.real.context()
    }

    fn context_mut(&mut self) -> &mut Context {
        self.real.context_mut()
    }

    fn retained(&self) -> &Table {
        self.real.retained()
    }

    fn apply(&mut self, setup: Arc<Setup>) {
        self.real.apply(setup);
    }

    fn save(&self, out: &mut dyn Write) -> Result<(), SnapshotError> {
        self.real.save(out)
    }

    fn restore(&mut self, saved: &[u8]) -> Result<(), SnapshotError> {
        self.real.restore(saved)
    }
}
