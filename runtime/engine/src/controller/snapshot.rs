//! A controller's whole state between two scans, as CBOR.

use std::borrow::Cow;
use std::io::Write;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_core::RuntimeAlarm;
use takt_core::runtime::{SavedContext, SnapshotError};

use super::Controller;
use super::acting::ActingTime;
use super::dropouts::DroppedOutputs;
use super::reactions::PendingCommands;
use super::start_up::StartUp;
use super::wired_buttons::SeenButtons;
use crate::force::Forces;

#[derive(Serialize, Deserialize)]
struct Snapshot<'a, Context, Forced> {
    context: Context,
    forces: Forced,
    jog_until: Cow<'a, [Duration]>,
    jog_lease: Duration,
    one_shot: Option<RuntimeAlarm>,
    slow_scans: u32,
    connected: bool,
    commanded: bool,
    suspended_by_alarm: bool,
    #[serde(default)]
    jog_barred_until: Cow<'a, [Duration]>,
    #[serde(default)]
    owed: PendingCommands,
    #[serde(default)]
    acting: ActingTime,
    #[serde(default)]
    moved_by_force: bool,
    #[serde(default)]
    dropped: DroppedOutputs,
    #[serde(default)]
    only_cleared: bool,
    #[serde(default)]
    buttons: SeenButtons,
    #[serde(default)]
    start_up: StartUp,
}

impl Controller {
    /// Leaves out the setups and the supervision. Does not allocate.
    pub(crate) fn save(&self, out: &mut dyn Write) -> Result<(), SnapshotError> {
        let snapshot = Snapshot {
            context: self.context(),
            forces: &self.forces,
            jog_until: Cow::Borrowed(&self.jogs.on_until),
            jog_lease: self.jogs.lease,
            one_shot: self.one_shot,
            slow_scans: self.slow_scans,
            connected: self.connected,
            commanded: self.commanded,
            suspended_by_alarm: self.suspended_by_alarm,
            jog_barred_until: Cow::Borrowed(&self.jogs.barred_until),
            owed: self.owed,
            acting: self.acting,
            moved_by_force: self.moved_by_force,
            dropped: self.dropouts.dropped.clone(),
            only_cleared: self.only_cleared,
            buttons: self.wired.seen,
            start_up: self.start_up,
        };
        ciborium::into_writer(&snapshot, &mut *out).map_err(|_| SnapshotError::TooLarge)?;
        self.logic.save(out)
    }

    pub(crate) fn restore(
        &mut self,
        mut saved: &[u8],
        pending: Option<std::sync::Arc<takt_core::Setup>>,
    ) -> Result<(), SnapshotError> {
        let snapshot: Snapshot<'_, SavedContext, Forces> = ciborium::from_reader(&mut saved)
            .map_err(|cause| SnapshotError::Changed(cause.to_string()))?;
        let context = self.logic.context_mut();
        context.restore(snapshot.context);
        context.pending_setup = pending;
        for (own, saved) in [
            (&mut self.jogs.on_until, snapshot.jog_until),
            (&mut self.jogs.barred_until, snapshot.jog_barred_until),
        ] {
            own.iter_mut().zip(saved.iter()).for_each(|(own, saved)| *own = *saved);
        }
        (self.forces, self.jogs.lease) = (snapshot.forces, snapshot.jog_lease);
        (self.owed, self.acting) = (snapshot.owed, snapshot.acting);
        (self.moved_by_force, self.dropouts.dropped) = (snapshot.moved_by_force, snapshot.dropped);
        (self.one_shot, self.slow_scans) = (snapshot.one_shot, snapshot.slow_scans);
        (self.connected, self.commanded) = (snapshot.connected, snapshot.commanded);
        self.only_cleared = snapshot.only_cleared;
        (self.wired.seen, self.start_up) = (snapshot.buttons, snapshot.start_up);
        self.suspended_by_alarm = snapshot.suspended_by_alarm;
        self.logic.restore(saved)
    }
}
