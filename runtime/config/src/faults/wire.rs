//! The `wire` section of `faults.yaml`: what a wire soak does to frames and devices.

use std::time::Duration;

use takt_core::Blueprint;

use crate::reader::Item;

/// Bad frames are kept apart by some good ones, so there cannot be many more.
const MOST_BAD_FRAMES: f64 = 0.05;

crate::keys! {
    pub(super) WIRE {
        /// The longest that a sound device takes to answer
        reply_time: Time(Duration::ZERO, Duration::from_secs(1)),
        /// The share of frames that are bad
        bad_frames: Scalar,
        /// What can happen to a frame
        frames: List(&Choice(&FrameFault::NAMES)),
        /// The mean time between faults of devices
        every: Time(Duration::from_secs(1), Duration::from_secs(86_400)),
        /// What can happen to a device
        devices: List(&Choice(&DeviceFault::NAMES)),
        /// No other fault comes, and a halt or false reject fails
        only_bad_frames: Flag,
        /// Halts that the parts themselves may cause
        allowed_alarms: List(&Text),
    }
}

/// What happens to one frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FrameFault {
    /// It never arrives.
    Lost,
    /// One of its bytes is garbled.
    Corrupt,
    /// It takes up to twice its device's `timeout`.
    Late,
    /// It arrives twice.
    Repeated,
    /// It arrives in two pieces, with a pause between them.
    Split,
    /// A byte of noise comes before it.
    StrayByte,
    /// The request comes back before its reply.
    Echoed,
    /// The device answers that it is busy.
    Busy,
}

impl FrameFault {
    /// Each with its name, in the order of the variants.
    pub const NAMES: [(&str, Self); 8] = [
        ("lost-frame", Self::Lost),
        ("corrupt-frame", Self::Corrupt),
        ("late-frame", Self::Late),
        ("repeated-frame", Self::Repeated),
        ("split-frame", Self::Split),
        ("stray-byte", Self::StrayByte),
        ("echo", Self::Echoed),
        ("busy-reply", Self::Busy),
    ];

    /// Its name in files and reports.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}

/// What happens to one device, for a while.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DeviceFault {
    /// It closes its connections.
    Closed,
    /// It restarts, and loses its outputs.
    Reboot,
    /// It is without power for longer.
    Dead,
    /// It answers each request with "busy".
    Busy,
    /// It refuses one of its addresses.
    RefusedAddress,
    /// Many of its frames are bad.
    Noise,
}

impl DeviceFault {
    /// Each with its name, in the order of the variants.
    pub const NAMES: [(&str, Self); 6] = [
        ("closed-connection", Self::Closed),
        ("reboot", Self::Reboot),
        ("dead-device", Self::Dead),
        ("busy-device", Self::Busy),
        ("refused-address", Self::RefusedAddress),
        ("noise", Self::Noise),
    ];

    /// Its name in files and reports.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}

/// How the simulated wire behaves.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct WireFaults {
    /// The longest that a sound device takes to answer, beside the time on a serial line.
    pub reply_time: Duration,
    /// The share of frames that are bad, each among good ones.
    pub bad_frames: f64,
    /// What can happen to a bad frame.
    pub frames: Vec<FrameFault>,
    /// The mean time between faults of devices.
    pub every: Duration,
    /// What can happen to a device.
    pub devices: Vec<DeviceFault>,
    /// No other fault of any kind is injected, and the machine must not notice the bad frames.
    pub only_bad_frames: bool,
    /// The alarms that may halt it even so, because the parts themselves raise them.
    pub allowed_alarms: Vec<u16>,
}

impl Default for WireFaults {
    fn default() -> Self {
        Self {
            reply_time: Duration::from_millis(3),
            bad_frames: 0.001,
            frames: FrameFault::NAMES.map(|(_, fault)| fault).into(),
            every: Duration::from_secs(120),
            devices: DeviceFault::NAMES.map(|(_, fault)| fault).into(),
            only_bad_frames: false,
            allowed_alarms: Vec::new(),
        }
    }
}

impl WireFaults {
    pub(super) fn read(item: Item<'_>, blueprint: &Blueprint) -> Self {
        let (section, usual) = (item.section(), Self::default());
        let share = |item: Item<'_>| {
            let share = Some(item.number()?).filter(|it| (0.0..=MOST_BAD_FRAMES).contains(it));
            share.or_else(|| item.fail("expected a share from 0 % to 5 %"))
        };
        let allowed = section.each(WIRE.allowed_alarms).into_iter();
        Self {
            reply_time: section.read(WIRE.reply_time).unwrap_or(usual.reply_time),
            bad_frames: section.get(WIRE.bad_frames).and_then(share).unwrap_or(usual.bad_frames),
            frames: section
                .get(WIRE.frames)
                .map_or(usual.frames, |it| named(it, FrameFault::NAMES)),
            every: section.read(WIRE.every).unwrap_or(usual.every),
            devices: section
                .get(WIRE.devices)
                .map_or(usual.devices, |it| named(it, DeviceFault::NAMES)),
            only_bad_frames: section.read(WIRE.only_bad_frames).unwrap_or(false),
            allowed_alarms: allowed.filter_map(|item| super::alarm(item, blueprint)).collect(),
        }
    }
}

fn named<T: Copy, const N: usize>(list: Item<'_>, names: [(&str, T); N]) -> Vec<T> {
    list.list().into_iter().filter_map(|item| item.one_of(names)).collect()
}
