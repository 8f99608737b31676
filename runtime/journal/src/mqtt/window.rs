//! What has been published and awaits its acknowledgement.
//!
//! A broker may answer in any order. A stream's cursor moves only over records that have all been
//! accepted. A stream that is refused waits and tries again with one record, while the others go on.
//!
//! A broker may hang up right after a refusal, as mosquitto does with an unlimited queue. If more
//! packets were on their way, TCP's reset can destroy the refusal. So a record on trial travels alone.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use super::connection::ReasonCode;
use crate::progress::Progress;

const MOST_IN_FLIGHT: u16 = 32;
const REFUSAL_PAUSE: Duration = Duration::from_secs(2);
/// On a new connection, since the next refusal may end it for all streams.
const REFUSAL_PAUSE_AFTER_BREAK: Duration = Duration::from_secs(8);
/// A connection that ends this soon after a refusal has ended because of it.
const HANG_UP_DELAY: Duration = Duration::from_secs(1);

/// What a packet carries.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Content {
    Status,
    Record { stream: usize, seq: i64 },
}

struct Sent {
    packet_id: u16,
    content: Content,
    answer: Option<Result<(), ReasonCode>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Flow {
    Open,
    /// The last connection broke with packets unanswered, perhaps over one of this stream.
    Suspect,
    Refused {
        until: Instant,
    },
}

struct Stream {
    progress: Arc<Progress>,
    /// The last `seq` that has been published.
    cursor: i64,
    flow: Flow,
    in_flight: usize,
    /// Those in flight followed a refused record, so their answers do not count.
    is_void: bool,
}

struct Refusal {
    content: Content,
    words: String,
    at: Instant,
}

pub(super) struct Window {
    streams: Vec<Stream>,
    sent: VecDeque<Sent>,
    capacity: usize,
    last_id: u16,
    /// When the broker last made progress with the packets in flight.
    waits_since: Instant,
    last_refusal: Option<Refusal>,
    /// The broker has hung up over the status, so the next connection goes without.
    omits_status: bool,
}

impl Window {
    pub(super) fn new(streams: &[Arc<Progress>]) -> Self {
        let stream = |progress: &Arc<Progress>| Stream {
            progress: progress.clone(),
            cursor: 0,
            flow: Flow::Open,
            in_flight: 0,
            is_void: false,
        };
        Self {
            streams: streams.iter().map(stream).collect(),
            sent: VecDeque::new(),
            capacity: 0,
            last_id: 0,
            waits_since: Instant::now(),
            last_refusal: None,
            omits_status: false,
        }
    }

    /// Starts on a new connection. Each stream starts `resend` records before its cursor, since a
    /// broker that dies may forget what it has only just acknowledged.
    pub(super) fn open(&mut self, resend: u32, receive_maximum: u16, now: Instant) {
        for stream in &mut self.streams {
            stream.cursor = (stream.progress.delivered.load(SeqCst) - i64::from(resend)).max(0);
            (stream.in_flight, stream.is_void) = (0, false);
            match &mut stream.flow {
                Flow::Refused { until } => *until = now + REFUSAL_PAUSE_AFTER_BREAK,
                flow if !self.sent.is_empty() => *flow = Flow::Suspect,
                _ => {}
            }
            if self.omits_status {
                stream.is_up_if_done();
            }
        }
        self.sent.clear();
        self.capacity = receive_maximum.min(MOST_IN_FLIGHT).into();
    }

    /// Notes that the connection has broken, and gives the refusal that it broke over, if any.
    pub(super) fn note_break(&mut self, now: Instant) -> Option<String> {
        let refusal = self.last_refusal.take().filter(|last| now - last.at < HANG_UP_DELAY);
        self.omits_status = refusal.as_ref().is_some_and(|last| last.content == Content::Status);
        refusal.map(|last| last.words)
    }

    pub(super) fn omits_status(&self) -> bool {
        self.omits_status
    }

    /// How long the oldest packet has waited for its answer, if any waits.
    pub(super) fn wait(&self, now: Instant) -> Option<Duration> {
        self.sent.front().map(|_| now - self.waits_since)
    }

    /// The `seq` after which a stream goes on, and how many records may be published, if any.
    pub(super) fn room(&self, stream: usize, now: Instant) -> Option<(i64, usize)> {
        let (stream, free) = (&self.streams[stream], self.capacity - self.sent.len());
        let most = match stream.flow {
            Flow::Open if !self.streams.iter().any(|other| other.is_on_trial(now)) => free,
            _ => usize::from(stream.is_on_trial(now) && self.sent.is_empty()),
        };
        (most > 0 && stream.has_more()).then_some((stream.cursor, most))
    }

    /// Notes that a stream has no more records up to `seq`, as after a restore.
    pub(super) fn skip_to(&mut self, stream: usize, seq: i64) {
        let stream = &mut self.streams[stream];
        if stream.in_flight == 0 {
            stream.cursor = seq;
            stream.accepted(seq);
        }
    }

    /// Gives the id under which to publish it.
    pub(super) fn add(&mut self, content: Content, now: Instant) -> u16 {
        if let Content::Record { stream, seq } = content {
            let stream = &mut self.streams[stream];
            (stream.cursor, stream.in_flight) = (seq, stream.in_flight + 1);
        }
        if self.sent.is_empty() {
            self.waits_since = now;
        }
        self.last_id = self.last_id.checked_add(1).unwrap_or(1);
        self.sent.push_back(Sent { packet_id: self.last_id, content, answer: None });
        self.last_id
    }

    pub(super) fn answer(&mut self, packet_id: u16, answer: Result<(), ReasonCode>, now: Instant) {
        if let Some(sent) = self.sent.iter_mut().find(|sent| sent.packet_id == packet_id) {
            sent.answer.get_or_insert(answer);
        }
        while let Some(Sent { content, answer: Some(answer), .. }) =
            self.sent.pop_front_if(|oldest| oldest.answer.is_some())
        {
            self.waits_since = now;
            match (content, answer) {
                (Content::Record { stream, seq }, answer) => {
                    if let Some(words) = self.streams[stream].settle(seq, answer, now) {
                        self.last_refusal = Some(Refusal { content, words, at: now });
                    }
                }
                (Content::Status, Ok(())) => self.streams.iter().for_each(Stream::is_up_if_done),
                (Content::Status, Err(reason)) => {
                    tracing::warn!("the MQTT broker refuses the status topic: {reason}");
                    let words = format!("the broker refuses the status topic: {reason}");
                    self.last_refusal = Some(Refusal { content, words, at: now });
                    self.streams.iter().for_each(Stream::is_up_if_done);
                }
            }
        }
    }
}

impl Stream {
    fn has_more(&self) -> bool {
        self.cursor < self.progress.stored.load(SeqCst)
    }

    /// Whether a single record of it is due or on its way.
    fn is_on_trial(&self, now: Instant) -> bool {
        let is_due = match self.flow {
            Flow::Open => false,
            Flow::Suspect => true,
            Flow::Refused { until } => until <= now,
        };
        is_due && (self.has_more() || self.in_flight > 0)
    }

    /// Gives the words for a refusal that counts.
    fn settle(&mut self, seq: i64, answer: Result<(), ReasonCode>, now: Instant) -> Option<String> {
        self.in_flight -= 1;
        let mut refusal = None;
        match answer {
            _ if self.is_void => {}
            Ok(()) => self.accepted(seq),
            Err(reason) => {
                let Progress { stream, broker_fault, .. } = &*self.progress;
                refusal = Some(format!("the broker refuses {stream}, at seq {seq}: {reason}"));
                broker_fault.set(refusal.clone());
                (self.cursor, self.is_void) = (seq - 1, true);
                self.flow = Flow::Refused { until: now + REFUSAL_PAUSE };
            }
        }
        self.is_void &= self.in_flight > 0;
        refusal
    }

    fn accepted(&mut self, seq: i64) {
        self.flow = Flow::Open;
        // Only a record that is new to the broker clears the fault. After a repeated one, the link
        // may still break where it did before.
        if self.progress.delivered.fetch_max(seq, SeqCst) < seq {
            self.progress.broker_fault.set(None);
        }
        self.is_up_if_done();
    }

    fn is_up_if_done(&self) {
        let Progress { stored, delivered, broker_fault, .. } = &*self.progress;
        let is_refused = matches!(self.flow, Flow::Refused { .. });
        if !is_refused && delivered.load(SeqCst) >= stored.load(SeqCst) {
            broker_fault.set(None);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two streams of 100 records, with five of each in flight under the ids 1 to 10.
    fn window() -> (Window, [Arc<Progress>; 2], Instant) {
        let streams =
            ["parts", "events"].map(|stream| Arc::new(Progress::new("m", stream, 100, 0)));
        let (mut window, now) = (Window::new(&streams), Instant::now());
        window.open(20, 20, now);
        for (stream, seq) in (0..2).flat_map(|stream| (1..=5).map(move |seq| (stream, seq))) {
            window.add(Content::Record { stream, seq }, now);
        }
        (window, streams, now)
    }

    #[test]
    fn a_later_acknowledgement_does_not_deliver_an_earlier_record() {
        let (mut window, [parts, _], now) = window();
        for packet_id in [1, 3, 4, 3, 999] {
            window.answer(packet_id, Ok(()), now);
        }
        assert_eq!(parts.delivered.load(SeqCst), 1);
        assert_eq!(window.room(0, now), Some((5, 11)), "of the broker's 20, nine are in flight");
        window.answer(2, Ok(()), now);
        assert_eq!(parts.delivered.load(SeqCst), 4);
    }

    #[test]
    fn a_refused_record_is_tried_again_alone_while_other_streams_go_on() {
        let (mut window, [parts, events], now) = window();
        for packet_id in 1..=10 {
            window.answer(
                packet_id,
                if packet_id == 2 { Err(ReasonCode(0x87)) } else { Ok(()) },
                now,
            );
        }
        assert_eq!([&parts, &events].map(|it| it.delivered.load(SeqCst)), [1, 5]);
        assert_eq!(
            parts.broker_fault.cause().unwrap(),
            "the broker refuses parts, at seq 2: not authorized (0x87)"
        );
        assert_eq!([0, 1].map(|stream| window.room(stream, now)), [None, Some((5, 20))]);

        let later = now + REFUSAL_PAUSE;
        assert_eq!(window.room(0, later), Some((1, 1)));
        let packet_id = window.add(Content::Record { stream: 0, seq: 2 }, later);
        assert_eq!(window.room(0, later), None);
        window.answer(packet_id, Ok(()), later);
        assert_eq!((window.room(0, later), parts.broker_fault.cause()), (Some((2, 20)), None));
    }

    #[test]
    fn a_refusal_that_ends_the_connection_is_found_and_holds_up_no_other_stream() {
        let (mut window, _, now) = window();
        assert_eq!(window.note_break(now), None);
        window.open(0, 20, now);
        assert_eq!(window.room(0, now), Some((0, 1)));
        let packet_id = window.add(Content::Record { stream: 0, seq: 1 }, now);
        assert_eq!([0, 1].map(|stream| window.room(stream, now)), [None, None]);
        window.answer(packet_id, Err(ReasonCode(0x87)), now);
        assert_eq!(
            window.note_break(now).unwrap(),
            "the broker refuses parts, at seq 1: not authorized (0x87)"
        );

        window.open(0, 20, now);
        let packet_id = window.add(Content::Record { stream: 1, seq: 1 }, now);
        window.answer(packet_id, Ok(()), now);
        let rooms = |at| [0, 1].map(|stream| window.room(stream, at));
        assert_eq!(rooms(now + REFUSAL_PAUSE), [None, Some((1, 20))]);
        assert_eq!(rooms(now + REFUSAL_PAUSE_AFTER_BREAK), [Some((0, 1)), None]);
    }
}
