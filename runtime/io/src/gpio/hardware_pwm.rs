//! A channel of a Raspberry Pi's PWM block, through the kernel's sysfs files.
//!
//! `rppal` has the chip's number built in, which changes between kernels, and it stops a running
//! channel before it sets it up. Here a running channel is never disabled, and a file is written
//! only if it differs.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::{LineError, Output};

pub(super) const CHIPS: &str = "/sys/class/pwm";
/// How the device of the block that reaches the header is named: up to the Pi 4, and on a Pi 5.
/// Other blocks drive the audio jack or the processor's fan.
const HEADER_BLOCKS: [&str; 2] = ["20c000.pwm", "98000.pwm"];
/// How long udev may take to open a new channel's files to the group.
const UDEV_TIME: Duration = Duration::from_secs(2);

pub(super) struct HardwarePwm {
    folder: PathBuf,
    /// In nanoseconds.
    period: u64,
    /// The duty cycle counts the time for which the output is off.
    is_inverted: bool,
}

impl HardwarePwm {
    pub(super) fn start(
        chips: &Path,
        channel: u8,
        hertz: f64,
        active_low: bool,
        first: u16,
    ) -> Result<Self, LineError> {
        let folder = export(&find_chip(chips)?, channel)?;
        let read =
            |name| fs::read_to_string(folder.join(name)).unwrap_or_default().trim().to_owned();
        let had = |name| read(name).parse::<u64>().unwrap_or(0);
        let (had_period, had_duty, is_enabled) =
            (had("period"), had("duty_cycle"), had("enable") == 1);
        let is_inverted = active_low != (read("polarity") == "inversed");
        let pwm = Self { period: (1e9 / hertz).round() as u64, is_inverted, folder };
        let mut steps =
            [("period", had_period, pwm.period), ("duty_cycle", had_duty, pwm.duty(first))];
        // The kernel refuses a duty cycle above the period, even in passing.
        if pwm.period < had_period {
            steps.reverse();
        }
        for (name, had, wanted) in steps.into_iter().chain([("enable", is_enabled.into(), 1)]) {
            if had != wanted {
                write(&pwm.folder.join(name), wanted)?;
            }
        }
        Ok(pwm)
    }

    fn duty(&self, word: u16) -> u64 {
        self.period * u64::from(if self.is_inverted { !word } else { word }) / u64::from(u16::MAX)
    }
}

impl Output for HardwarePwm {
    fn set(&mut self, word: u16) -> Result<(), LineError> {
        write(&self.folder.join("duty_cycle"), self.duty(word))
    }
}

fn find_chip(chips: &Path) -> Result<PathBuf, LineError> {
    let mut others = Vec::new();
    for entry in fs::read_dir(chips).into_iter().flatten().flatten() {
        let device = fs::read_link(entry.path().join("device")).unwrap_or_default();
        let device = device.file_name().unwrap_or_default().to_string_lossy();
        if HEADER_BLOCKS.iter().any(|block| device.ends_with(block)) {
            return Ok(entry.path());
        }
        others.push(format!("{} ({device})", entry.file_name().display()));
    }
    Err(LineError::NoPwmChip { present: others })
}

/// Gives the channel's folder.
fn export(chip: &Path, channel: u8) -> Result<PathBuf, LineError> {
    let folder = chip.join(format!("pwm{channel}"));
    if !folder.exists() {
        write(&chip.join("export"), channel.into())?;
        let is_open = |name| File::options().write(true).open(folder.join(name)).is_ok();
        let began = Instant::now();
        while !["period", "duty_cycle", "enable"].into_iter().all(is_open)
            && began.elapsed() < UDEV_TIME
        {
            std::thread::sleep(Duration::from_millis(5));
        }
    }
    Ok(folder)
}

fn write(path: &Path, value: u64) -> Result<(), LineError> {
    let file = File::options().write(true).truncate(true).open(path);
    file.and_then(|mut file| file.write_all(value.to_string().as_bytes()))
        .map_err(|cause| LineError::PwmFile { value, path: path.into(), cause })
}
