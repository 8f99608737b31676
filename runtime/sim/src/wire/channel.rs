//! The way to one address: how long a frame takes, and what can happen to it there.

use std::time::Duration;

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_pcg::Pcg64Mcg;
use takt_config::faults::{FrameFault, WireFaults};
use takt_config::io_map::{Device, Driver, SerialLine, Transport};

use crate::twin::framing::{Framing, MBAP_HEADER};

/// A bad frame is isolated if at least so many good ones follow it.
const GOOD_FRAMES_BETWEEN: u32 = 16;
/// The share of bad frames while there is noise.
const NOISE: f64 = 0.3;
/// TCP takes about so long to send a lost segment again. A longer silence is an outage.
const LONGEST_ISOLATED_DELAY: Duration = Duration::from_millis(250);
/// A USB adapter's usual latency timer.
const LONGEST_SPLIT: Duration = Duration::from_millis(16);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Medium {
    Tcp,
    Udp,
    Serial(SerialLine),
    /// GPIO lines, which take no time and never fail.
    Pins,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Protocol {
    Modbus(Framing),
    OpenProtocol,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Request,
    Reply,
}

pub(super) struct Channel {
    pub(super) address: String,
    pub(super) medium: Medium,
    pub(super) protocol: Protocol,
    /// The adapter hands back all that it sends.
    pub(super) echoes: bool,
    pub(super) timeout: Duration,
    pub(super) is_noisy: bool,
    good_frames: u32,
}

impl Channel {
    /// `None` for a device that is neither on Modbus nor a tool.
    pub(super) fn to(device: &Device) -> Option<Self> {
        let (address, medium, protocol, echoes, timeout) = match &device.driver {
            Driver::OpenProtocol(tool) => {
                (&tool.address, Medium::Tcp, Protocol::OpenProtocol, false, tool.timeout)
            }
            Driver::Modbus(modbus) => {
                let medium = match modbus.transport {
                    Transport::Serial(line) => Medium::Serial(line),
                    Transport::Udp => Medium::Udp,
                    _ => Medium::Tcp,
                };
                let protocol = Protocol::Modbus(Framing::of(modbus));
                (&modbus.address, medium, protocol, modbus.echo, modbus.timeout)
            }
            _ => return None,
        };
        Some(Self {
            address: address.clone(),
            medium,
            protocol,
            echoes,
            timeout,
            is_noisy: false,
            good_frames: 0,
        })
    }

    /// Whether a serial line lies at its far end, perhaps behind a converter.
    pub(super) fn ends_in_serial_line(&self) -> bool {
        matches!(self.protocol, Protocol::Modbus(framing) if framing != Framing::Mbap)
    }

    /// The time that a sound frame takes, with the device's share of `reply_time`.
    pub(super) fn transit(
        &self,
        bytes: usize,
        direction: Direction,
        reply_time: Duration,
        chance: &mut Pcg64Mcg,
    ) -> Duration {
        match (self.medium, direction) {
            (Medium::Pins, _) => Duration::ZERO,
            (Medium::Serial(line), Direction::Request) => line.time_for(bytes),
            (Medium::Serial(line), Direction::Reply) => {
                line.frame_gap() + reply_time.mul_f32(chance.random()) + line.time_for(bytes)
            }
            _ => (reply_time / 2).mul_f32(chance.random()),
        }
    }

    /// Draws what happens to the next frame.
    pub(super) fn fault(
        &mut self,
        direction: Direction,
        faults: &WireFaults,
        chance: &mut Pcg64Mcg,
    ) -> Option<FrameFault> {
        self.good_frames = self.good_frames.saturating_add(1);
        let share = match self.medium {
            Medium::Pins => return None,
            _ if self.is_noisy => NOISE,
            _ if self.good_frames <= GOOD_FRAMES_BETWEEN => return None,
            // Scaled up, since the good frames after each bad one are never drawn.
            _ => faults.bad_frames / (1.0 - f64::from(GOOD_FRAMES_BETWEEN) * faults.bad_frames),
        };
        if chance.random::<f64>() >= share {
            return None;
        }
        let possible = faults.frames.iter().filter(|&&it| self.can_have(it, direction));
        let fault = **possible.collect::<Vec<_>>().choose(chance)?;
        self.good_frames = 0;
        Some(fault)
    }

    fn can_have(&self, fault: FrameFault, direction: Direction) -> bool {
        let is_reply = direction == Direction::Reply;
        match fault {
            FrameFault::Lost | FrameFault::Corrupt => true,
            // A late request delays those behind it too, so it cannot be an isolated fault.
            FrameFault::Late => is_reply || (self.is_noisy && self.medium == Medium::Tcp),
            FrameFault::Repeated => is_reply || self.medium == Medium::Udp,
            FrameFault::Split => is_reply && self.medium != Medium::Udp,
            FrameFault::StrayByte => is_reply && self.ends_in_serial_line(),
            FrameFault::Echoed => !is_reply && self.ends_in_serial_line() && !self.echoes,
            FrameFault::Busy => !is_reply && self.protocol != Protocol::OpenProtocol,
        }
    }

    pub(super) fn lateness(&self, chance: &mut Pcg64Mcg) -> Duration {
        let longest = if self.is_noisy { Duration::MAX } else { LONGEST_ISOLATED_DELAY };
        longest.min(2 * self.timeout).mul_f64(chance.random())
    }

    /// The pieces in which a bad reply arrives, each with its delay.
    pub(super) fn spoil(
        &self,
        mut reply: Vec<u8>,
        fault: FrameFault,
        chance: &mut Pcg64Mcg,
    ) -> Vec<(Duration, Vec<u8>)> {
        match fault {
            FrameFault::Lost => return Vec::new(),
            FrameFault::Late => return vec![(self.lateness(chance), reply)],
            FrameFault::Repeated => return vec![(Duration::ZERO, reply); 2],
            FrameFault::Split => {
                let rest = reply.split_off(chance.random_range(1..reply.len()));
                let pause = LONGEST_SPLIT.min(self.timeout / 2).mul_f32(chance.random());
                return vec![(Duration::ZERO, reply), (pause, rest)];
            }
            FrameFault::StrayByte => {
                reply.insert(0, [0, 0xff, chance.random()][chance.random_range(0..3)])
            }
            FrameFault::Corrupt => self.garble(&mut reply, chance),
            FrameFault::Echoed | FrameFault::Busy => {}
        }
        vec![(Duration::ZERO, reply)]
    }

    /// Changes one byte. Where a frame has no check of its own, TCP's or UDP's checksum guards its
    /// data and no driver could, so only its framing is touched.
    fn garble(&self, frame: &mut [u8], chance: &mut Pcg64Mcg) {
        let flipped_bits = chance.random_range(1..=u8::MAX);
        match self.protocol {
            Protocol::Modbus(Framing::Mbap) => {
                frame[chance.random_range(0..MBAP_HEADER)] ^= flipped_bits
            }
            Protocol::Modbus(_) => frame[chance.random_range(0..frame.len())] ^= flipped_bits,
            // A digit of the length or the MID, or the final NUL, becomes no digit.
            Protocol::OpenProtocol => {
                let at = chance.random_range(0..=8);
                frame[if at == 8 { frame.len() - 1 } else { at }] = 0x80 | flipped_bits;
            }
        }
    }
}
