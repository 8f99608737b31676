//! The feed against a broker that the test plays, packet by packet.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use super::*;
use crate::Journal;
use crate::entry::Entries;

const ACCEPTED_5: &[u8] = &[0x20, 3, 0, 0, 0];
const ACCEPTED_311: &[u8] = &[0x20, 2, 0, 0];
const RECORDS: i64 = 5;

struct Rig {
    listener: TcpListener,
    events: Arc<Progress>,
    publisher: Option<Publisher>,
    _state: (Journal, tempfile::TempDir),
}

struct Client {
    stream: TcpStream,
    /// 4 for MQTT 3.1.1, or 5.
    level: u8,
}

struct Published {
    topic: String,
    packet_id: [u8; 2],
    payload: String,
}

impl Rig {
    /// A machine with five events, which no broker has yet.
    fn start(machine: &str, version: Option<MqttVersion>) -> Self {
        let (state, listener) =
            (tempfile::tempdir().unwrap(), TcpListener::bind("127.0.0.1:0").unwrap());
        let journal = Journal::open(state.path(), false).unwrap();
        journal.store.execute("INSERT INTO machines (name) VALUES (?)", [machine]).unwrap();
        for _ in 0..RECORDS {
            Entries::new(&journal, machine).event(serde_json::json!({ "event": "" })).unwrap();
        }
        let mut settings = MqttSettings::new("127.0.0.1", listener.local_addr().unwrap().port());
        (settings.resend, settings.version) = (0, version);
        let events = Arc::new(Progress::load(&journal.store, machine, "events").unwrap());
        let publisher = Publisher::start(&settings, state.path(), vec![events.clone()]).unwrap();
        Self { listener, events, publisher: Some(publisher), _state: (journal, state) }
    }

    /// Takes the next connection, and answers its CONNECT.
    fn accept(&self, answer: &[u8]) -> Client {
        let mut client = Client { stream: self.listener.accept().unwrap().0, level: 0 };
        client.stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        client.level = client.packet().1[6];
        client.stream.write_all(answer).unwrap();
        client
    }

    #[track_caller]
    fn until(&self, reached: impl Fn(i64, Option<String>) -> bool) {
        let deadline = Instant::now() + Duration::from_secs(60);
        while !reached(self.events.delivered.load(SeqCst), self.events.broker_fault.cause()) {
            assert!(Instant::now() < deadline, "{:?}", self.events.broker_fault.cause());
            std::thread::sleep(Duration::from_millis(5));
        }
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        self.publisher.take().into_iter().for_each(Publisher::close);
    }
}

impl Client {
    fn packet(&mut self) -> (u8, Vec<u8>) {
        let mut byte = || {
            let mut byte = [0];
            self.stream.read_exact(&mut byte).unwrap();
            byte[0]
        };
        let (kind, mut length) = (byte() >> 4, usize::from(byte()));
        if length > 127 {
            length = length - 128 + 128 * usize::from(byte());
        }
        let mut body = vec![0; length];
        self.stream.read_exact(&mut body).unwrap();
        (kind, body)
    }

    /// The next record. Pings and the status are answered on the way.
    fn record(&mut self) -> Published {
        let (kind, body) = self.packet();
        if kind == 12 {
            self.stream.write_all(&[0xd0, 0]).unwrap();
            return self.record();
        }
        let (topic, rest) = body[2..].split_at(body[1].into());
        let published = Published {
            topic: String::from_utf8(topic.into()).unwrap(),
            packet_id: [rest[0], rest[1]],
            payload: String::from_utf8(rest[2 + usize::from(self.level == 5)..].into()).unwrap(),
        };
        if !published.topic.ends_with("/status") {
            return published;
        }
        self.answer(&published, None);
        self.record()
    }

    fn answer(&mut self, published: &Published, refusal: Option<u8>) {
        let body: Vec<_> = published.packet_id.into_iter().chain(refusal).collect();
        self.stream.write_all(&[&[0x40, body.len() as u8], &body[..]].concat()).unwrap();
    }

    /// Expects the records from `first` on, in order, and accepts them.
    #[track_caller]
    fn take_from(&mut self, first: i64) {
        for seq in first..=RECORDS {
            let record = self.record();
            assert!(record.payload.contains(&format!("\"seq\":{seq},")), "{}", record.payload);
            self.answer(&record, None);
        }
    }
}

#[test]
fn a_record_that_was_passed_over_is_sent_again_on_the_next_connection() {
    for (version, accepted) in [(MqttVersion::V311, ACCEPTED_311), (MqttVersion::V5, ACCEPTED_5)] {
        let rig = Rig::start("m", Some(version));
        let mut client = rig.accept(accepted);
        for seq in 1..=RECORDS {
            let record = client.record();
            if seq != 2 {
                client.answer(&record, None);
            }
        }
        rig.until(|delivered, _| delivered == 1);
        drop(client);
        let mut client = rig.accept(accepted);
        assert!(rig.events.broker_fault.cause().is_some());
        client.take_from(2);
        rig.until(|delivered, fault| delivered == RECORDS && fault.is_none());
    }
}

#[test]
fn a_refused_record_is_not_delivered_until_the_broker_takes_it() {
    let rig = Rig::start("Press #2 + 3", None);
    let mut client = rig.accept(ACCEPTED_5);
    for _ in 0..RECORDS {
        let record = client.record();
        assert_eq!(record.topic, "takt/Press %232 %2B 3/events");
        client.answer(&record, Some(0x87));
    }
    let refusal = "the broker refuses events, at seq 1: not authorized (0x87)";
    rig.until(|delivered, fault| delivered == 0 && fault.as_deref() == Some(refusal));
    client.take_from(1);
    rig.until(|delivered, fault| delivered == RECORDS && fault.is_none());
}

#[test]
fn a_broker_that_refuses_version_5_or_hangs_up_on_it_gets_3_1_1() {
    for refusal in [&[0x20, 2, 0, 1][..], &[0x20, 3, 0, 0x84, 0], &[]] {
        let rig = Rig::start("m", None);
        assert_eq!(rig.accept(refusal).level, 5);
        let mut client = rig.accept(ACCEPTED_311);
        assert_eq!(client.level, 4);
        client.take_from(1);
        rig.until(|delivered, _| delivered == RECORDS);
    }
}

#[test]
fn a_broker_that_has_spoken_version_5_is_not_taken_for_an_older_one_as_it_restarts() {
    let rig = Rig::start("m", None);
    rig.accept(ACCEPTED_5).record();
    assert_eq!([(); 2].map(|()| rig.accept(&[]).level), [5, 5]);
}
