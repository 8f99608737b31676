//! Frames under way between drivers and stations, and the plant that moves meanwhile.

use std::collections::VecDeque;
use std::pin::pin;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use takt_config::faults::{FrameFault, WireFaults};
use tokio::sync::mpsc::UnboundedReceiver;
use tokio::time::{Instant, sleep_until};

use super::channel::{Direction, Medium};
use super::connection::{ConnectionId, DriverAction};
use super::outages::Outages;
use super::station::{Reply, Station};
use crate::simulated_machine::link::{InjectedFault, Period};
use crate::twin::signals::{Signals, lock};

/// What reaches the end of its way.
enum Arrival {
    AtStation { action: DriverAction, is_busy: bool },
    AtDriver(Vec<u8>),
}

/// All its times are simulated.
pub(super) struct Network {
    stations: Vec<Station>,
    signals: Arc<Mutex<Signals>>,
    actions: UnboundedReceiver<(ConnectionId, DriverAction)>,
    /// The earliest first.
    under_way: VecDeque<(Duration, ConnectionId, Arrival)>,
    replies: Vec<Reply>,
    faults: WireFaults,
    outages: Outages,
    chance: Pcg64Mcg,
    start: Instant,
    plant_time: Duration,
    /// Since when nothing gets through.
    cut_since: Option<Duration>,
    pub(super) injected: VecDeque<InjectedFault>,
}

impl Network {
    /// Simulated time starts now.
    pub(super) fn new(
        stations: Vec<Station>,
        signals: Arc<Mutex<Signals>>,
        actions: UnboundedReceiver<(ConnectionId, DriverAction)>,
        faults: &WireFaults,
        seed: u64,
    ) -> Self {
        Self {
            stations,
            signals,
            actions,
            under_way: VecDeque::new(),
            replies: Vec::new(),
            faults: faults.clone(),
            outages: Outages::new(faults),
            // Not the plant's sequence, nor the saboteur's.
            chance: Pcg64Mcg::seed_from_u64(seed.rotate_left(32) ^ 0x5555),
            start: Instant::now(),
            plant_time: Duration::ZERO,
            cut_since: None,
            injected: VecDeque::new(),
        }
    }

    /// Carries frames until `next_scan` comes, at the end of `period`.
    pub(super) async fn run(
        &mut self,
        period: &mut Period<'_>,
        next_scan: impl Future<Output = ()>,
    ) {
        let mut now = period.end - period.length;
        if now.is_zero() {
            self.step_plant(period, now);
        }
        self.injected.extend(self.outages.act(&mut self.stations, now, &mut self.chance));
        self.follow_link(period.link_up, now);
        let mut next_scan = pin!(next_scan);
        loop {
            while let Some((at, connection, arrival)) =
                self.under_way.pop_front_if(|(at, ..)| *at <= now)
            {
                if matches!(arrival, Arrival::AtStation { .. }) && self.plant_time < now {
                    self.step_plant(period, now);
                }
                self.arrive(connection, arrival, at);
            }
            let next_arrival =
                self.under_way.front().map(|(at, ..)| *at).filter(|&at| at < period.end);
            let arrives = async {
                match next_arrival {
                    Some(at) => sleep_until(self.start + at).await,
                    None => std::future::pending().await,
                }
            };
            let action = tokio::select! {
                biased;
                Some(action) = self.actions.recv() => Some(action),
                () = arrives => None,
                () = &mut next_scan => break,
            };
            now = self.start.elapsed().min(period.end);
            if let Some((connection, action)) = action {
                self.send(connection, action, now);
            }
        }
        if self.plant_time < period.end {
            self.step_plant(period, period.end);
        }
    }

    fn step_plant(&mut self, period: &mut Period<'_>, until: Duration) {
        let elapsed = until - std::mem::replace(&mut self.plant_time, until);
        {
            let signals = &mut *lock(&self.signals);
            period.step_plant(until, elapsed, &signals.outputs, &mut signals.inputs);
        }
        for station in &mut self.stations {
            station.follow_plant(until, &mut self.replies);
        }
        self.send_replies(until);
    }

    /// A device that hears nothing for its `lost_after` goes safe, as its own watchdog would have it.
    fn follow_link(&mut self, is_up: bool, now: Duration) {
        self.cut_since = (!is_up).then(|| self.cut_since.unwrap_or(now));
        let Some(since) = self.cut_since else { return };
        for station in self.stations.iter_mut().filter(|it| it.channel.medium != Medium::Pins) {
            for device in 0..station.devices.len() {
                if now - since > station.devices[device].lost_after {
                    station.forget_outputs(device);
                }
            }
        }
    }

    fn schedule(&mut self, at: Duration, connection: ConnectionId, arrival: Arrival) {
        let place = self.under_way.partition_point(|(other, ..)| *other <= at);
        self.under_way.insert(place, (at, connection, arrival));
    }

    fn draw_fault(&mut self, station: usize, direction: Direction) -> Option<FrameFault> {
        let station = &mut self.stations[station];
        if self.cut_since.is_some() && station.channel.medium != Medium::Pins {
            return Some(FrameFault::Lost);
        }
        station.channel.is_noisy = station.is_noisy();
        let fault = station.channel.fault(direction, &self.faults, &mut self.chance)?;
        if !station.channel.is_noisy {
            let way = if direction == Direction::Request { "to" } else { "from" };
            let place = format!("{way} {}", station.channel.address);
            self.injected.push_back(InjectedFault { kind: fault.name(), place });
        }
        Some(fault)
    }

    fn send(&mut self, connection: ConnectionId, action: DriverAction, now: Duration) {
        if matches!(action, DriverAction::Close) {
            self.drop_late_requests(connection, now);
        }
        let (bytes, fault) = match &action {
            DriverAction::Send(frame) => {
                (frame.len(), self.draw_fault(connection.station, Direction::Request))
            }
            _ => (0, None),
        };
        let station = &mut self.stations[connection.station];
        let (channel, chance) = (&station.channel, &mut self.chance);
        let mut at =
            now + channel.transit(bytes, Direction::Request, self.faults.reply_time, chance);
        if fault == Some(FrameFault::Late) {
            at += channel.lateness(chance);
        }
        at = at.max(station.requests_until);
        station.requests_until = at;
        if let DriverAction::Send(frame) = &action
            && (channel.echoes || fault == Some(FrameFault::Echoed))
        {
            self.schedule(at, connection, Arrival::AtDriver(frame.clone()));
        }
        if let (DriverAction::Send(frame), Some(FrameFault::Repeated)) = (&action, fault) {
            let action = DriverAction::Send(frame.clone());
            self.schedule(at, connection, Arrival::AtStation { action, is_busy: false });
        }
        // A device throws away a request that fails its check.
        if !matches!(fault, Some(FrameFault::Lost | FrameFault::Corrupt)) {
            let is_busy = fault == Some(FrameFault::Busy);
            self.schedule(at, connection, Arrival::AtStation { action, is_busy });
        }
    }

    /// A driver resets a TCP connection that it closes, so what is still to be sent again never is.
    fn drop_late_requests(&mut self, closed: ConnectionId, now: Duration) {
        let station = &mut self.stations[closed.station];
        if station.channel.medium == Medium::Tcp {
            let on_time = now + self.faults.reply_time;
            self.under_way.retain(|(at, connection, arrival)| {
                *connection != closed || *at <= on_time || matches!(arrival, Arrival::AtDriver(_))
            });
            station.requests_until = station.requests_until.min(on_time);
        }
    }

    fn arrive(&mut self, connection: ConnectionId, arrival: Arrival, at: Duration) {
        let station = &mut self.stations[connection.station];
        match arrival {
            Arrival::AtDriver(bytes) => station.deliver(connection, bytes),
            Arrival::AtStation { action: DriverAction::Close, .. } => station.close(connection),
            Arrival::AtStation { action: DriverAction::Open { to_driver, accepted }, .. } => {
                let is_cut = self.cut_since.is_some() && station.channel.medium == Medium::Tcp;
                if !is_cut && station.open(connection, to_driver, at) {
                    // A driver that has given up has sent its `Close`.
                    let _ = accepted.send(());
                }
            }
            Arrival::AtStation { action: DriverAction::Send(frame), is_busy } => {
                station.serve(connection, &frame, is_busy, at, &mut self.replies);
                self.send_replies(at);
            }
        }
    }

    fn send_replies(&mut self, now: Duration) {
        let mut replies = std::mem::take(&mut self.replies);
        for Reply { connection, device, frame } in replies.drain(..) {
            let fault = self.draw_fault(connection.station, Direction::Reply);
            let (channel, chance) = (&self.stations[connection.station].channel, &mut self.chance);
            let due = now
                + channel.transit(frame.len(), Direction::Reply, self.faults.reply_time, chance);
            let pieces = match fault {
                Some(fault) => channel.spoil(frame, fault, chance),
                None => vec![(Duration::ZERO, frame)],
            };
            for (delay, bytes) in pieces {
                let at =
                    self.stations[connection.station].queue_reply(connection, device, due + delay);
                self.schedule(at, connection, Arrival::AtDriver(bytes));
            }
        }
        self.replies = replies;
    }
}
