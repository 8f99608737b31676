//! GPIO: the lines of one chip, through the character device or a Raspberry Pi's registers.
//!
//! A call on a line can block: an expander is behind a bus, and a PWM channel waits for udev. So each
//! board has a thread of its own, and the field thread only awaits it.

mod cdev;
mod error;
mod hardware_pwm;
mod lines;
mod pi;
mod software_pwm;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;

use takt_config::io_map::{Device, Pin};
use tokio::sync::oneshot;
use tokio::time::{Instant, timeout};

use crate::statistics::Statistics;
use crate::words::{Demand, Words};
pub(crate) use error::GpioError;
use error::{LineError, PATIENCE};
use lines::Lines;

trait Chip: Send {
    /// The same for as long as the process runs.
    fn name(&self) -> String;
    fn input(&self, pin: &Pin, debounce: Duration) -> Result<Box<dyn Input>, LineError>;
    /// Direction, polarity and level come at once, so that no other level shows on the way.
    fn output(&self, pin: &Pin, first: u16) -> Result<Box<dyn Output>, LineError>;
    /// Reads a line, and leaves its direction as it is.
    fn peek(&self, pin: &Pin) -> Result<bool, LineError>;
}

trait Input: Send {
    /// 0 or 1, or a counter's count since the line was taken.
    fn get(&mut self) -> Result<u32, LineError>;
}

trait Output: Send {
    /// 0 or 1, or a duty cycle.
    fn set(&mut self, word: u16) -> Result<(), LineError>;
}

type Job = Box<dyn FnOnce() + Send>;

pub(crate) struct Board {
    lines: Arc<Mutex<Lines>>,
    points: usize,
    has_inputs: bool,
    /// What every output is known to have.
    written: Option<Vec<Words>>,
    /// Started at the first use, so that it inherits the field thread's priority.
    thread: Option<mpsc::SyncSender<Job>>,
}

impl Board {
    pub(crate) fn on_pi(device: &Device) -> Result<Self, GpioError> {
        Ok(Self::new(device, pi::Header::open()?))
    }

    pub(crate) fn on_chip(device: &Device, wanted: &str) -> Result<Self, GpioError> {
        let chip = cdev::CharacterDevice::find(wanted, |label| label == wanted);
        Ok(Self::new(device, chip?))
    }

    fn new(device: &Device, chip: impl Chip + 'static) -> Self {
        Self {
            lines: Arc::new(Mutex::new(Lines::new(device, Box::new(chip)))),
            points: device.inputs.len() + device.outputs.len(),
            has_inputs: !device.inputs.is_empty(),
            written: None,
            thread: None,
        }
    }

    pub(crate) async fn poll(&mut self) -> Result<Vec<(usize, Words)>, GpioError> {
        if self.has_inputs { self.on_thread(Lines::read_all).await? } else { Ok(Vec::new()) }
    }

    pub(crate) async fn write(&mut self, demand: &mut Demand<'_>) -> Result<(), GpioError> {
        if self.written.as_deref() == Some(demand.now()) {
            return Ok(());
        }
        let (words, safe) = (demand.now().to_vec(), demand.safe.to_vec());
        self.written = None;
        let written = self.on_thread(move |lines| lines.write_all(&words, &safe).map(|()| words));
        self.written = Some(written.await??);
        Ok(())
    }

    pub(crate) async fn inspect(
        &mut self,
        statistics: &mut Statistics,
    ) -> Vec<Result<Words, GpioError>> {
        let started = Instant::now();
        let readings = self.on_thread(Lines::inspect).await;
        let readings = readings.unwrap_or_else(|cause| vec![Err(cause); self.points]);
        statistics.count(started, readings.iter().all(Result::is_ok));
        readings
    }

    pub(crate) async fn write_one(&mut self, index: usize, words: &[u16]) -> Result<(), GpioError> {
        let word = words[0];
        self.written = None;
        self.on_thread(move |lines| lines.write_one(index, word)).await?
    }

    async fn on_thread<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&mut Lines) -> T + Send + 'static,
    ) -> Result<T, GpioError> {
        let thread = match &mut self.thread {
            Some(thread) => thread,
            none => {
                let (thread, jobs) = mpsc::sync_channel::<Job>(1);
                std::thread::Builder::new()
                    .name("takt-gpio".into())
                    .spawn(move || jobs.into_iter().for_each(|job| job()))
                    .map_err(|cause| GpioError::NoThread(cause.into()))?;
                none.insert(thread)
            }
        };
        let (lines, (tell, told)) = (self.lines.clone(), oneshot::channel());
        let job = Box::new(move || {
            // A write that was given up must not happen late.
            if !tell.is_closed() {
                let outcome = work(&mut lock(&lines));
                drop(lines);
                let _ = tell.send(outcome);
            }
        });
        thread.try_send(job).map_err(|_| GpioError::Hangs)?;
        timeout(PATIENCE, told).await.ok().and_then(Result::ok).ok_or(GpioError::Hangs)
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
