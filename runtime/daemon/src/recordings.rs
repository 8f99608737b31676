//! The daemon's side of the flight recorder: when a recording is written, and where.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use takt_config::RecorderSettings;
use takt_core::State;
use takt_engine::Machine;
use takt_engine::recorder::{Recorder, Recording, Trigger};
use takt_hmi::recording_files::files_in;
use takt_journal::Notices;

const COLLECTION: Duration = Duration::from_millis(50);
/// A fault that comes and goes must not wear out an SD card.
const LEAST_PAUSE: Duration = Duration::from_secs(2);

/// One machine's recorder, with its folder.
pub(crate) struct Recordings {
    /// With the gravest trigger that has been collected, and not yet acted on.
    recorder: Mutex<(Recorder, Option<Trigger>)>,
    machine: Machine,
    folder: PathBuf,
    machine_file: PathBuf,
    settings: RecorderSettings,
    notices: Notices,
}

impl Recordings {
    pub(crate) fn new(
        recorder: Recorder,
        machine: Machine,
        folder: PathBuf,
        machine_file: &Path,
        settings: RecorderSettings,
        notices: Notices,
    ) -> Arc<Self> {
        let [folder, machine_file] =
            [&folder, machine_file].map(|it| std::path::absolute(it).unwrap_or_default());
        Arc::new(Self {
            recorder: Mutex::new((recorder, None)),
            machine,
            folder,
            machine_file,
            settings,
            notices,
        })
    }

    /// The recorder, up to the latest scan.
    fn collected(&self) -> std::sync::MutexGuard<'_, (Recorder, Option<Trigger>)> {
        let mut guard = self.recorder.lock().unwrap_or_else(PoisonError::into_inner);
        let (recorder, trigger) = &mut *guard;
        *trigger = recorder.collect().max(*trigger);
        guard
    }

    /// A scan that is under way belongs in it only if the program failed before that was collected.
    fn recording(&self) -> Recording {
        let had_failed = self.machine.has_failed();
        let recorder = &self.collected().0;
        match had_failed && self.machine.has_failed() {
            true => recorder.recording_of_failure(),
            false => recorder.recording(),
        }
    }

    /// Collects until it is dropped, and writes a recording at each fault.
    pub(crate) async fn follow(self: Arc<Self>) {
        let machine = &self.machine;
        let (mut due, mut written, mut had_failed) = (None, None::<Instant>, false);
        let mut writing = tokio::task::JoinSet::new();
        loop {
            tokio::time::sleep(COLLECTION).await;
            // A scan that has hung or panicked sends no trigger.
            let has_failed = machine.has_failed();
            let is_new_failure = !std::mem::replace(&mut had_failed, has_failed) && has_failed;
            let sent = self.collected().1.take();
            let sent = sent.filter(|&trigger| trigger == Trigger::Fault || self.settings.on_nok);
            due = due.max(sent).max(is_new_failure.then_some(Trigger::Fault));
            while writing.try_join_next().is_some() {}
            let Some(trigger) = due.take_if(|_| {
                writing.is_empty() && written.is_none_or(|it| it.elapsed() >= LEAST_PAUSE)
            }) else {
                continue;
            };
            written = Some(Instant::now());
            let status = machine.status();
            let alarm = status
                .first_out
                .and_then(|it| status.setup.blueprint().alarm(it))
                .map(|it| it.label.name.clone());
            let (kind, cause) = match (trigger, alarm) {
                (Trigger::Nok, _) => ("nok", "a NOK part".into()),
                (_, Some(alarm)) => ("fault", alarm),
                (_, None) => (
                    "fault",
                    if status.state == State::Aborted { "an abort" } else { "a fault" }.into(),
                ),
            };
            let (this, machine) = (self.clone(), machine.name().to_owned());
            writing.spawn_blocking(move || {
                this.write(kind, &cause).inspect_err(|error| {
                    tracing::warn!(machine, cause, "cannot write a recording: {error}")
                })
            });
        }
    }

    /// Writes what there is now, and removes the oldest files of that `kind`. Blocks.
    pub(crate) fn write(&self, kind: &str, cause: &str) -> io::Result<PathBuf> {
        let (mut recording, now) = (self.recording(), jiff::Timestamp::now());
        (recording.cause, recording.time) = (cause.into(), format!("{now:.3}"));
        recording.machine_file = self.machine_file.display().to_string();
        std::fs::create_dir_all(&self.folder)?;
        let ending = format!("-{kind}.{}", Recording::EXTENSION);
        let mut older = files_in(&self.folder)?;
        older.retain(|path| path.to_string_lossy().ends_with(&ending));
        older.iter().rev().skip(self.settings.files - 1).try_for_each(std::fs::remove_file)?;

        let path = self.folder.join(format!("{}{ending}", now.strftime("%Y%m%dT%H%M%S%.3fZ")));
        let partial = self.folder.join(format!("{kind}.partial"));
        let mut file = std::fs::File::create(&partial)?;
        file.write_all(&recording.to_bytes())?;
        file.sync_all()?;
        std::fs::rename(partial, &path)?;
        self.notices.post(
            &recording.machine,
            "recording",
            serde_json::json!({ "cause": cause, "path": path.display().to_string() }),
        );
        Ok(path)
    }
}
