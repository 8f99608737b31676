//! A plant's nutrunner, as an Open Protocol controller.
//!
//! It tells a result, or a change of its relay, once the one before is acknowledged, and repeats
//! what is not.

use std::collections::VecDeque;
use std::time::Duration;

use takt_config::io_map::{Device, Location, OpenProtocol, Point, ToolItem};
use takt_io::open_protocol::frame::{Frame, Malformed, mid, number};
use takt_io::open_protocol::tightening::Tightening;

use super::signals::Signals;

const LONGEST_SILENCE: Duration = Duration::from_secs(15);
const REPEAT_AFTER: Duration = Duration::from_secs(1);
const RESULTS_KEPT: usize = 100;

pub(crate) struct ToolTwin {
    points: Vec<(ToolItem, Point)>,
    settings: OpenProtocol,
    has_client: bool,
    program: u16,
    enabled: bool,
    started: bool,
    busy: bool,
    /// The latest first.
    results: VecDeque<Tightening>,
}

/// News that waits for its acknowledgement.
struct UnacknowledgedFrame {
    frame: Frame,
    at: Duration,
}

struct ResultSubscription {
    revision: u16,
    last_told: u32,
    unacknowledged: Option<UnacknowledgedFrame>,
}

#[derive(Default)]
struct RelaySubscription {
    last_told: Option<bool>,
    unacknowledged: Option<UnacknowledgedFrame>,
}

/// One connection, with what it has started and subscribed to. Times count from any one moment.
#[derive(Default)]
pub(crate) struct ToolClient {
    received: Vec<u8>,
    heard_at: Duration,
    started: bool,
    results: Option<ResultSubscription>,
    relay: Option<RelaySubscription>,
}

impl ToolClient {
    pub(crate) fn new(now: Duration) -> Self {
        Self { heard_at: now, ..Self::default() }
    }

    /// Whether a controller would hang up on it.
    pub(crate) fn has_gone_silent(&self, now: Duration) -> bool {
        now.saturating_sub(self.heard_at) >= LONGEST_SILENCE
    }
}

/// Gives the frame to send now: what is unacknowledged if it is time to repeat it, or else `next`.
fn tell(
    unacknowledged: &mut Option<UnacknowledgedFrame>,
    now: Duration,
    next: impl FnOnce() -> Option<Frame>,
) -> Option<Frame> {
    let frame = match unacknowledged {
        Some(told) if now < told.at + REPEAT_AFTER => return None,
        Some(told) => told.frame.clone(),
        None => next()?,
    };
    *unacknowledged = Some(UnacknowledgedFrame { frame: frame.clone(), at: now });
    Some(frame)
}

impl ToolTwin {
    pub(crate) fn new(device: &Device, settings: &OpenProtocol) -> Self {
        let points = device.inputs.iter().chain(&device.outputs);
        let points = points.filter_map(|point| match point.location {
            Location::Tool(item) => Some((item, point.clone())),
            _ => None,
        });
        Self {
            points: points.collect(),
            settings: settings.clone(),
            has_client: false,
            program: 0,
            enabled: false,
            started: false,
            busy: false,
            results: VecDeque::new(),
        }
    }

    /// Takes the plant's news. Results are made with no client too.
    pub(crate) fn follow_plant(&mut self, signals: &Signals) {
        let raw = |item| self.raw(item, signals).unwrap_or(0);
        let (busy, id) = (raw(ToolItem::Busy) != 0, self.raw(ToolItem::ResultId, signals));
        if let Some(id) = id.filter(|&id| id != self.latest_id()) {
            let value = |item| self.raw(item, signals).map(|raw| raw as i32);
            let (torque, angle) = (value(ToolItem::Torque), value(ToolItem::Angle));
            let limits @ [least, most, most_angle] =
                [ToolItem::TorqueMin, ToolItem::TorqueMax, ToolItem::AngleMax].map(value);
            let is_above = |value, limit: Option<i32>| u8::from(limit.is_some() && value > limit);
            let statuses = match (
                u8::from(torque >= least) + is_above(torque, most),
                1 + is_above(angle, most_angle),
            ) {
                _ if raw(ToolItem::Error) != 0 => [0, 1, 1],
                (torque, angle) => [u8::from((torque, angle) == (1, 1)), torque, angle],
            };
            self.results.truncate(RESULTS_KEPT);
            self.results.push_front(Tightening {
                id,
                time: Some(jiff::tz::Offset::UTC.to_datetime(jiff::Timestamp::now())),
                program: Some(self.settings.reported(self.program)),
                statuses: statuses.map(Some),
                torque,
                angle,
                limits,
            });
        }
        self.busy = busy;
    }

    /// Takes bytes from a client, which may be none, and gives the frames for it.
    pub(crate) fn converse(
        &mut self,
        client: &mut ToolClient,
        bytes: &[u8],
        now: Duration,
        signals: &mut Signals,
    ) -> Result<Vec<Frame>, Malformed> {
        // News goes first, so that an answer proves that nothing older is on its way.
        let mut frames: Vec<_> = self.news(client, now).collect();
        client.received.extend_from_slice(bytes);
        while let Some(request) = Frame::take(&mut client.received)? {
            client.heard_at = now;
            frames.extend(self.answer(client, &request));
            self.drive(signals);
            frames.extend(self.news(client, now));
        }
        Ok(frames)
    }

    pub(crate) fn hang_up(&mut self, client: &ToolClient) {
        self.has_client &= !client.started;
    }

    /// As at power-on: the tool stands, and has no program. Its results are kept.
    pub(crate) fn forget_outputs(&mut self, signals: &mut Signals) {
        (self.program, self.enabled, self.started) = (0, false, false);
        self.drive(signals);
    }

    fn point(&self, wanted: ToolItem) -> Option<&Point> {
        let mut points = self.points.iter();
        points.find(|(item, point)| *item == wanted && point.signal.is_some()).map(|(_, it)| it)
    }

    /// `None` if the item is not mapped, or its sensor has failed.
    fn raw(&self, item: ToolItem, signals: &Signals) -> Option<u32> {
        let point = self.point(item)?;
        let reading =
            Some(signals.reading(point)).filter(|reading| reading.number().is_finite())?;
        let words = point.encoding.encode_reading(reading)?;
        Some(words.into_iter().fold(0, |raw, word| raw << 16 | u32::from(word)))
    }

    fn latest_id(&self) -> u32 {
        self.results.front().map_or(0, |result| result.id)
    }

    fn drive(&self, signals: &mut Signals) {
        let runs = self.enabled && (self.started || self.settings.start_function.is_none());
        for (item, word) in [(ToolItem::Run, runs.into()), (ToolItem::Program, self.program)] {
            if let Some(point) = self.point(item) {
                signals.drive(point, &[word]);
            }
        }
    }

    fn news(&self, client: &mut ToolClient, now: Duration) -> impl Iterator<Item = Frame> + use<> {
        let relay = client.relay.as_mut().and_then(|relay| {
            tell(&mut relay.unacknowledged, now, || {
                (relay.last_told.replace(self.busy) != Some(self.busy)).then(|| {
                    let (function, on) = (self.settings.busy_function, u8::from(self.busy));
                    Frame::new(mid::RELAY, format!("01{function:03}02{on}"))
                })
            })
        });
        let result = client.results.as_mut().and_then(|results| {
            tell(&mut results.unacknowledged, now, || {
                let untold = self.results.iter().take_while(|it| it.id != results.last_told);
                let oldest = untold.last()?;
                results.last_told = oldest.id;
                oldest.frame(mid::RESULT, results.revision)
            })
        });
        relay.into_iter().chain(result)
    }

    fn answer(&mut self, client: &mut ToolClient, request: &Frame) -> Option<Frame> {
        let argument = number::<u16>(&request.data);
        let refuse =
            |code: u8| Some(Frame::new(mid::REFUSED, format!("{:04}{code:02}", request.mid)));
        let has_revision = matches!(
            (request.mid, request.revision),
            (_, 1) | (mid::SUBSCRIBE_RESULTS, 2 | OpenProtocol::LIGHT_REVISION)
        );
        match request.mid {
            mid::START if self.has_client => return refuse(96),
            other if other != mid::START && !client.started => return None,
            _ if !has_revision => return refuse(97),
            mid::START => {
                (self.has_client, client.started) = (true, true);
                return Some(Frame::new(mid::STARTED, format!("010001020103{:25}", "Takt twin")));
            }
            mid::KEEP_ALIVE => return Some(request.clone()),
            mid::RESULT_TAKEN => {
                client.results.as_mut()?.unacknowledged = None;
                return None;
            }
            mid::RELAY_TAKEN => {
                client.relay.as_mut()?.unacknowledged = None;
                return None;
            }
            mid::ASK_OLD_RESULT => {
                let wanted = number::<u32>(&request.data);
                let found =
                    self.results.iter().find(|it| wanted == Some(0) || wanted == Some(it.id));
                return found.map_or_else(|| refuse(15), |it| it.frame(mid::OLD_RESULT, 1));
            }
            mid::ASK_PROGRAM => {
                let Some([Some(least), Some(most), Some(most_angle)]) =
                    self.results.front().map(|result| result.limits)
                else {
                    return refuse(2);
                };
                let program = format!("01{:03}02{:25}0310400", self.program, "twin");
                let torques = format!("05{least:06}06{most:06}07{least:06}");
                let angles = format!("080000009{most_angle:05}1000000");
                return Some(Frame::new(mid::PROGRAM, program + &torques + &angles));
            }
            mid::STOP => (self.has_client, *client) = (false, ToolClient::new(client.heard_at)),
            mid::SELECT_PROGRAM if let Some(program @ 1..=999) = argument => self.program = program,
            mid::SELECT_PROGRAM => return refuse(2),
            mid::ENABLE | mid::DISABLE => self.enabled = request.mid == mid::ENABLE,
            mid::SET_INPUT | mid::RESET_INPUT
                if argument.is_some() && argument == self.settings.start_function =>
            {
                self.started = request.mid == mid::SET_INPUT;
            }
            mid::SUBSCRIBE_RELAY if client.relay.is_some() => return refuse(84),
            mid::UNSUBSCRIBE_RELAY if client.relay.take().is_none() => return refuse(85),
            mid::UNSUBSCRIBE_RELAY => {}
            mid::SUBSCRIBE_RELAY if argument == Some(self.settings.busy_function) => {
                client.relay = Some(RelaySubscription::default())
            }
            mid::SET_INPUT | mid::RESET_INPUT | mid::SUBSCRIBE_RELAY => return refuse(1),
            mid::SUBSCRIBE_RESULTS if client.results.is_some() => return refuse(9),
            mid::SUBSCRIBE_RESULTS => {
                client.results = Some(ResultSubscription {
                    revision: request.revision,
                    last_told: self.latest_id(),
                    unacknowledged: None,
                })
            }
            _ => return refuse(99),
        }
        Some(Frame::new(mid::ACCEPTED, format!("{:04}", request.mid)))
    }
}
