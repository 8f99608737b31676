//! What has been published on one connection and awaits its acknowledgement.
//!
//! A broker may answer in any order. A stream's cursor moves only over records that have all been
//! accepted. A stream that is refused waits and tries again with one record, while the others go on.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use crate::progress::Progress;

const MOST_IN_FLIGHT: u16 = 32;
const REFUSAL_PAUSE: Duration = Duration::from_secs(2);

/// What a packet carries.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Content {
    Status,
    Record { stream: usize, seq: i64 },
}

struct Sent {
    packet_id: u16,
    content: Content,
    /// With the words for a refusal.
    answer: Option<Result<(), String>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Flow {
    Open,
    Refused { until: Instant },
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

pub(super) struct Window {
    streams: Vec<Stream>,
    sent: VecDeque<Sent>,
    capacity: usize,
    last_id: u16,
    /// Since when the oldest packet has been the oldest.
    waits_since: Instant,
}

impl Window {
    /// Each stream starts `resend` records before its cursor, since a broker that dies may forget
    /// what it has only just acknowledged.
    pub(super) fn new(streams: &[Arc<Progress>], resend: u32, receive_maximum: u16) -> Self {
        let stream = |progress: &Arc<Progress>| Stream {
            progress: progress.clone(),
            cursor: (progress.delivered.load(SeqCst) - i64::from(resend)).max(0),
            flow: Flow::Open,
            in_flight: 0,
            is_void: false,
        };
        Self {
            streams: streams.iter().map(stream).collect(),
            sent: VecDeque::new(),
            capacity: receive_maximum.min(MOST_IN_FLIGHT).into(),
            last_id: 0,
            waits_since: Instant::now(),
        }
    }

    /// How long the oldest packet has waited for its answer, if any waits.
    pub(super) fn wait(&self, now: Instant) -> Option<Duration> {
        self.sent.front().map(|_| now - self.waits_since)
    }

    /// The `seq` after which a stream goes on, and how many records may be published, if any.
    pub(super) fn room(&self, stream: usize, now: Instant) -> Option<(i64, usize)> {
        let (stream, free) = (&self.streams[stream], self.capacity - self.sent.len());
        let most = match stream.flow {
            Flow::Open => free,
            Flow::Refused { until } => free.min(usize::from(until <= now && stream.in_flight == 0)),
        };
        (most > 0 && stream.cursor < stream.progress.stored.load(SeqCst))
            .then_some((stream.cursor, most))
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

    pub(super) fn answer(&mut self, packet_id: u16, answer: Result<(), String>, now: Instant) {
        if let Some(sent) = self.sent.iter_mut().find(|sent| sent.packet_id == packet_id) {
            sent.answer.get_or_insert(answer);
        }
        while let Some(Sent { content, answer: Some(answer), .. }) =
            self.sent.pop_front_if(|oldest| oldest.answer.is_some())
        {
            self.waits_since = now;
            match (content, answer) {
                (Content::Record { stream, seq }, answer) => {
                    self.streams[stream].settle(seq, answer, now);
                }
                (Content::Status, Ok(())) => self.streams.iter().for_each(Stream::is_up_if_done),
                (Content::Status, Err(reason)) => {
                    tracing::warn!("the MQTT broker refuses the status topic: {reason}");
                    self.streams.iter().for_each(Stream::is_up_if_done);
                }
            }
        }
    }
}

impl Stream {
    fn settle(&mut self, seq: i64, answer: Result<(), String>, now: Instant) {
        self.in_flight -= 1;
        match answer {
            _ if self.is_void => {}
            Ok(()) => self.accepted(seq),
            Err(reason) => {
                let Progress { stream, broker_fault, .. } = &*self.progress;
                broker_fault
                    .set(Some(format!("the broker refuses {stream}, at seq {seq}: {reason}")));
                (self.cursor, self.is_void) = (seq - 1, true);
                self.flow = Flow::Refused { until: now + REFUSAL_PAUSE };
            }
        }
        self.is_void &= self.in_flight > 0;
    }

    fn accepted(&mut self, seq: i64) {
        self.flow = Flow::Open;
        // A repeat proves nothing: the link may break at the same record as before.
        if self.progress.delivered.fetch_max(seq, SeqCst) < seq {
            self.progress.broker_fault.set(None);
        }
        self.is_up_if_done();
    }

    fn is_up_if_done(&self) {
        let Progress { stored, delivered, broker_fault, .. } = &*self.progress;
        if self.flow == Flow::Open && delivered.load(SeqCst) >= stored.load(SeqCst) {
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
        let (mut window, now) = (Window::new(&streams, 20, 20), Instant::now());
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
            window.answer(packet_id, if packet_id == 2 { Err("no".into()) } else { Ok(()) }, now);
        }
        assert_eq!([&parts, &events].map(|it| it.delivered.load(SeqCst)), [1, 5]);
        assert_eq!(parts.broker_fault.cause().unwrap(), "the broker refuses parts, at seq 2: no");
        assert_eq!([0, 1].map(|stream| window.room(stream, now)), [None, Some((5, 20))]);

        let later = now + REFUSAL_PAUSE;
        assert_eq!(window.room(0, later), Some((1, 1)));
        let packet_id = window.add(Content::Record { stream: 0, seq: 2 }, later);
        assert_eq!(window.room(0, later), None);
        window.answer(packet_id, Ok(()), later);
        assert_eq!((window.room(0, later), parts.broker_fault.cause()), (Some((2, 20)), None));
    }
}
