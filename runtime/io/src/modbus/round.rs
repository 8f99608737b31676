//! What each serial line can carry: the time of one round of its requests, from the baud rate.
//!
//! The devices' own reply times are not known, so a real round is longer.

use std::collections::BTreeMap;
use std::time::Duration;

use takt_config::io_map::{Device, Driver, Modbus, SLOWEST_POLL, Transport};
use takt_config::{Diagnostic, MachineFile};

use super::blocks::{self, Block};
use super::line::wire_time;

const HELP: &str = "raise `baud`, read fewer points, give `slow` inputs a longer `poll`, or move units to another line";

fn in_ms(time: Duration) -> String {
    format!("{:.0} ms", 1000.0 * time.as_secs_f64())
}

/// One device's share of its line.
struct LineShare<'a> {
    device: &'a Device,
    modbus: &'a Modbus,
    /// The requests of every poll.
    poll: Duration,
    longest_request: Duration,
    /// The part of the line's time that its stated intervals ask for.
    load: f64,
}

impl<'a> LineShare<'a> {
    fn of(device: &'a Device, modbus: &'a Modbus) -> Self {
        let data = |block: &Block| {
            usize::from(if block.table.is_bits() {
                block.count.div_ceil(8)
            } else {
                2 * block.count
            })
        };
        let read = |block: &Block| modbus.gap + wire_time(modbus, 5, 2 + data(block));
        let write = |block: &Block| modbus.gap + wire_time(modbus, 6 + data(block), 5);
        let (reads, writes) =
            (blocks::reads(modbus, &device.inputs), blocks::writes(modbus, &device.outputs));
        let is_prompt =
            |block: &&Block| block.interval.is_none_or(|interval| interval <= device.poll);
        let prompt: Duration = reads.iter().filter(is_prompt).map(read).sum();
        // With nothing due, one request shows that the device is there.
        let poll = prompt.max(reads.first().or(writes.first()).map(read).unwrap_or_default());
        let part = |time: Duration, interval: Option<Duration>| {
            interval
                .filter(|interval| !interval.is_zero())
                .map_or(0.0, |interval| time.div_duration_f64(interval))
        };
        let seldom = reads
            .iter()
            .filter(|block| !is_prompt(block))
            .map(|block| part(read(block), block.interval));
        let repeated = writes.iter().map(|block| {
            let heartbeats = block.points().filter_map(|index| device.outputs[index].heartbeat);
            part(write(block), heartbeats.chain(block.interval).min())
        });
        let load = part(poll, Some(device.poll)) + seldom.chain(repeated).sum::<f64>();
        let longest_request =
            reads.iter().map(read).chain(writes.iter().map(write)).max().unwrap_or_default();
        Self { device, modbus, poll, longest_request, load }
    }

    fn fault(&self, is_warning: bool, message: String, help: &str) -> Diagnostic {
        let place = self
            .device
            .inputs
            .iter()
            .chain(&self.device.outputs)
            .next()
            .map(|point| point.place.clone());
        let mut fault = Diagnostic::new(message).help(help);
        (fault.is_warning, fault.place) = (is_warning, place);
        fault
    }

    /// What is wrong with this device, whatever its neighbours do.
    fn own_fault(&self) -> Option<Diagnostic> {
        let Device { name, lost_after, carry, poll, .. } = self.device;
        let (port, time) = (&self.modbus.address, self.longest_request);
        if time + *poll >= *lost_after || (time >= *carry && !carry.is_zero()) {
            let time = in_ms(time);
            let message = format!(
                "one request to `{name}` takes {time} on {port}, so the device would count as silent meanwhile"
            );
            return Some(self.fault(
                false,
                message,
                "raise `baud`, lower `max_block`, or raise `lost_after` and `carry`",
            ));
        }
        let needed = time + *poll + self.modbus.time_for_tries(2) - self.modbus.timeout;
        (needed > *lost_after).then(|| {
            let (needed, lost_after) = (in_ms(needed), in_ms(*lost_after));
            let message = format!("one lost reply would lose `{name}`: trying again takes {needed}, and `lost_after` is {lost_after}");
            self.fault(true, message, "shorten `timeout`, or raise `lost_after`")
        })
    }
}

/// By port. Machines that name the same port share its line.
fn lines(machines: &[MachineFile]) -> BTreeMap<&str, Vec<LineShare<'_>>> {
    let mut lines: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for device in machines.iter().flat_map(|machine| &machine.wiring.devices) {
        if let Driver::Modbus(modbus @ Modbus { transport: Transport::Serial(_), .. }) =
            &device.driver
        {
            lines.entry(modbus.address.as_str()).or_default().push(LineShare::of(device, modbus));
        }
    }
    lines
}

fn longest_period(machines: &[MachineFile]) -> Duration {
    machines.iter().map(|machine| machine.scan.period).max().unwrap_or_default()
}

/// For each serial line, its round and the shortest pulse that is seen although a frame is lost.
pub fn describe_serial_lines(machines: &[MachineFile]) -> Vec<String> {
    let period = longest_period(machines);
    let describe = |(port, shares): (&str, Vec<LineShare<'_>>)| {
        let round: Duration = shares.iter().map(|share| share.poll).sum();
        // Any unit's lost frame holds up the line, and its own unit for a second time-out.
        let retries =
            shares.iter().map(|share| share.modbus.time_for_tries(2) - share.modbus.timeout);
        let retry = retries.max().unwrap_or_default();
        let pulses = shares.iter().flat_map(|share| {
            let poll = round.max(period).max(share.device.poll);
            let prompt = share.device.inputs.iter().filter(|point| !point.is_slow);
            prompt.map(move |point| 2 * poll + retry + point.debounce)
        });
        let pulse = pulses.max().map(|pulse| {
            format!("; a pulse must last {}, plus the devices' reply times, to be seen when a frame is lost", in_ms(pulse))
        });
        format!(
            "a round of the serial line {port} takes at least {}{}",
            in_ms(round),
            pulse.unwrap_or_default()
        )
    };
    lines(machines).into_iter().map(describe).collect()
}

/// Refuses a device that its serial line cannot serve, and warns of a line that is too full.
pub fn check_serial_lines(machines: &[MachineFile]) -> Vec<Diagnostic> {
    let allowed = SLOWEST_POLL.max(longest_period(machines));
    let mut faults = Vec::new();
    for (port, shares) in &lines(machines) {
        faults.extend(shares.iter().filter_map(LineShare::own_fault));
        let load: f64 = shares.iter().map(|share| share.load).sum();
        let is_frequent = |share: &&LineShare<'_>| share.device.poll <= allowed;
        let round: Duration = shares.iter().filter(is_frequent).map(|share| share.poll).sum();
        let has_prompt_input =
            |share: &&LineShare<'_>| share.device.inputs.iter().any(|point| !point.is_slow);
        if let Some(share) = shares.iter().find(has_prompt_input).filter(|_| round > allowed) {
            let (round, allowed) = (in_ms(round), in_ms(allowed));
            let message = format!(
                "a round of the serial line {port} takes at least {round}, and an input that is not `slow` should wait for at most {allowed}"
            );
            faults.push(share.fault(true, message, HELP));
        } else if load > 1.0 {
            let message = format!(
                "the `poll`, `refresh` and `heartbeat` times on {port} ask for {:.0} % of the line's time",
                100.0 * load
            );
            faults.push(shares[0].fault(true, message, HELP));
        }
    }
    faults
}
