use std::sync::Mutex;

use rand::{RngExt, SeedableRng};

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::timeout;

use super::*;

/// One table of 200 words, under all four names.
struct Memory(Mutex<Vec<u16>>);

fn range(span: Span) -> std::ops::Range<usize> {
    usize::from(span.start)..usize::from(span.start) + usize::from(span.count)
}

impl Registers for Memory {
    fn has_unit(&self, unit: u8) -> bool {
        unit == 1
    }

    fn read(&self, span: Span) -> Result<Vec<u16>, Exception> {
        self.0.lock().unwrap().get(range(span)).map(<[u16]>::to_vec).ok_or(Exception::Address)
    }

    async fn write(&self, span: Span, words: &[u16], _: Origin) -> Result<(), Exception> {
        self.0
            .lock()
            .unwrap()
            .get_mut(range(span))
            .map(|it| it.copy_from_slice(words))
            .ok_or(Exception::Address)
    }
}

fn session(may_write: bool) -> pdu::Session<Memory> {
    pdu::Session {
        registers: Arc::new(Memory(Mutex::new(vec![0; 200]))),
        client: Origin::new("test"),
        may_write,
    }
}

fn hex(text: &str) -> Vec<u8> {
    let digits = text.replace(' ', "");
    (0..digits.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap())
        .collect()
}

#[tokio::test]
async fn each_function_gives_the_specifications_reply_or_exception() {
    let session = session(true);
    for (request, reply) in [
        ("0f 0000 000a 02 cd01", "0f 0000 000a"),
        ("05 0001 ff00", "05 0001 ff00"),
        ("01 0000 000a", "01 02 cf01"),
        ("02 0006 0003", "02 01 07"),
        ("06 0004 0012", "06 0004 0012"),
        ("16 0004 00f2 0025", "16 0004 00f2 0025"),
        ("10 0005 0001 02 abcd", "10 0005 0001"),
        ("04 0004 0002", "04 04 0017 abcd"),
        ("17 0004 0002 0005 0001 02 1234", "17 04 0017 1234"),
        ("17 00c8 0001 0005 0001 02 9999", "97 02"),
        ("03 0005 0001", "03 02 1234"),
        ("2b 0e 04 00", "2b 0e 04 81 00 00 01 00 04 54616b74"),
        ("2b 0e 04 09", "ab 02"),
        ("2b 0e 05 00", "ab 03"),
        ("2b 0d 01 00", "ab 01"),
        ("07", "87 01"),
        ("03 ffff 0000", "83 03"),
        ("03 0000 007e", "83 03"),
        ("01 0000 07d1", "81 03"),
        ("03 ffff 0002", "83 02"),
        ("03 0000", "83 03"),
        ("05 0001 0001", "85 03"),
        ("0f 0000 0064 01 ff", "8f 03"),
        ("10 0000 8001 02 0000", "90 03"),
    ] {
        assert_eq!(session.answer(1, &hex(request)).await, hex(reply), "{request}");
    }
}

#[tokio::test]
async fn any_request_gets_a_reply_and_none_lets_a_read_only_client_write() {
    let mut chance = rand_pcg::Pcg64Mcg::seed_from_u64(1);
    let (writer, reader) = (session(true), session(false));
    for _ in 0..50_000 {
        let function =
            [1, 2, 3, 4, 5, 6, 15, 16, 22, 23, 43, chance.random()][chance.random_range(0..12)];
        let mut request = vec![function];
        for _ in 0..chance.random_range(0..14) {
            request.push([0, 0, 1, 2, 0xff, chance.random()][chance.random_range(0..6)]);
        }
        for session in [&writer, &reader] {
            let reply = session.answer(1, &request).await;
            assert!(
                (2..=253).contains(&reply.len()) && reply[0] & 0x7f == function & 0x7f,
                "{request:?}"
            );
        }
    }
    let written = |session: &pdu::Session<Memory>| {
        session.registers.0.lock().unwrap().iter().any(|&it| it != 0)
    };
    assert_eq!((written(&writer), written(&reader)), (true, false));
}

#[test]
fn the_narrowest_listed_network_decides_what_a_client_may_do() {
    let mut settings = ModbusSettings::default();
    settings.read_only = vec!["127.0.1.0/24".parse().unwrap()];
    settings.read_write = vec!["127.0.1.7/32".parse().unwrap()];
    let rights =
        ["127.0.1.6", "127.0.1.7", "127.0.0.1"].map(|it| may_write(&settings, it.parse().unwrap()));
    assert_eq!(rights, [Some(false), Some(true), Some(true)]);
}

#[tokio::test]
async fn packed_and_split_frames_are_answered_in_order_and_the_idlest_client_makes_room() {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    let mut settings = ModbusSettings::default();
    settings.max_connections = 2;
    tokio::spawn(serve(listener, session(true).registers, settings));
    let mut idle = TcpStream::connect(address).await.unwrap();
    let mut busy = TcpStream::connect(address).await.unwrap();

    let requests = hex("0001 0000 0006 01 06 0000 0007  0002 0000 0006 01 03 0000 0001");
    let mut reply = [0; 12];
    busy.write_all(&requests[..15]).await.unwrap();
    busy.read_exact(&mut reply).await.unwrap();
    assert_eq!(reply, requests[..12]);
    busy.write_all(&requests[15..]).await.unwrap();
    busy.read_exact(&mut reply[..11]).await.unwrap();
    assert_eq!(reply[..11], hex("0002 0000 0005 01 03 02 0007"));

    let _third = TcpStream::connect(address).await.unwrap();
    assert_eq!(idle.read(&mut reply).await.unwrap(), 0);
    busy.write_all(&hex("0003 0000 ffff 01")).await.unwrap();
    assert_eq!(busy.read(&mut reply).await.unwrap(), 0);
}

#[tokio::test(start_paused = true)]
async fn on_rtu_a_request_is_answered_after_any_noise_and_another_units_is_not() {
    let mut chance = rand_pcg::Pcg64Mcg::seed_from_u64(2);
    let (mut master, line) = tokio::io::duplex(1024);
    tokio::spawn(converse_rtu(line, session(true).registers, Origin::new("test"), Duration::ZERO));
    for _ in 0..500 {
        let noise: Vec<u8> =
            (0..chance.random_range(0..300)).map(|_| chance.random_range(2..=255)).collect();
        // Published examples, so that the CRC is checked against other work than ours.
        let frames = [noise, hex("11 03 006b 0003 7687"), hex("01 03 0000 0001 840a")].concat();
        let (first, second) = frames.split_at(chance.random_range(0..frames.len()));
        master.write_all(first).await.unwrap();
        tokio::time::sleep(Duration::from_millis(16)).await;
        master.write_all(second).await.unwrap();
        let mut reply = [0; 7];
        timeout(Duration::from_secs(1), master.read_exact(&mut reply)).await.unwrap().unwrap();
        assert_eq!(reply[..], hex("01 03 02 0000 b844"));
    }
}

/// A write to address 0 waits until one to address 1, the halt, has come.
#[derive(Default)]
struct Stalled {
    begun: Mutex<Vec<u16>>,
    halted: tokio::sync::Notify,
}

impl Registers for Stalled {
    fn has_unit(&self, _: u8) -> bool {
        true
    }

    fn read(&self, span: Span) -> Result<Vec<u16>, Exception> {
        Ok(vec![0; span.count.into()])
    }

    async fn write(&self, span: Span, _: &[u16], _: Origin) -> Result<(), Exception> {
        self.begun.lock().unwrap().push(span.start);
        match span.start {
            0 => self.halted.notified().await,
            _ => self.halted.notify_one(),
        }
        Ok(())
    }

    fn is_halt(&self, span: Span, _: &[u16]) -> bool {
        span.start == 1
    }
}

#[tokio::test]
async fn on_tcp_a_halt_overtakes_the_writes_ahead_of_it() {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let mut client = TcpStream::connect(listener.local_addr().unwrap()).await.unwrap();
    let registers = Arc::<Stalled>::default();
    tokio::spawn(serve(listener, registers.clone(), ModbusSettings::default()));
    let write = |address| hex(&format!("0001 0000 0006 01 06 000{address} 0001"));
    let read = hex("0002 0000 0006 01 03 0000 0001");
    client.write_all(&[write(0), write(0), read, write(1)].concat()).await.unwrap();
    let exception = |code| hex(&format!("0001 0000 0003 01 86 0{code}"));
    let expected =
        [exception(5), exception(6), hex("0002 0000 0005 01 03 02 0000"), write(1)].concat();
    let mut replies = vec![0; expected.len()];
    timeout(Duration::from_secs(60), client.read_exact(&mut replies)).await.unwrap().unwrap();
    assert_eq!((replies, registers.begun.lock().unwrap().clone()), (expected, vec![0, 1]));
}

#[tokio::test(start_paused = true)]
async fn on_rtu_a_halt_does_not_wait_for_a_write_that_its_master_has_given_up() {
    let (mut master, line) = tokio::io::duplex(1024);
    tokio::spawn(converse_rtu(
        line,
        Arc::<Stalled>::default(),
        Origin::new("test"),
        Duration::ZERO,
    ));
    let write = |address| crate::modbus::rtu::frame(1, &[6, 0, address, 0, 1]);
    let mut reply = [0; 8];
    master.write_all(&write(0)).await.unwrap();
    assert!(timeout(Duration::from_secs(1), master.read_exact(&mut reply)).await.is_err());
    master.write_all(&write(1)).await.unwrap();
    timeout(Duration::from_millis(10), master.read_exact(&mut reply)).await.unwrap().unwrap();
    assert_eq!(reply[..], write(1));
}

const JOG: &str = "05 0001 ff00";
const READ: &str = "03 0000 0001";

/// A master on a line at 19200 baud, whose server has an adapter that may echo.
struct Master {
    line: tokio::io::DuplexStream,
    echoes_after: Option<Duration>,
}

impl Master {
    fn new(echoes_after: Option<u64>, echo_key: Option<bool>) -> Self {
        let (line, far_end) = tokio::io::duplex(1024);
        let timing = serial::Timing { gap: millis(2), echo_within: millis(56) };
        let echo = echo::EchoFilter::new(echo_key);
        tokio::spawn(serial::answer_requests(far_end, session(true), timing, echo));
        Self { line, echoes_after: echoes_after.map(millis) }
    }

    /// Counts the replies until the line has been quiet for `pause` milliseconds.
    async fn ask(&mut self, pdu: &str, pause: u64) -> usize {
        self.line.write_all(&crate::modbus::rtu::frame(1, &hex(pdu))).await.unwrap();
        let (mut replies, mut buffer) = (0, [0; 256]);
        while let (Ok(read), ..10) =
            (timeout(millis(pause), self.line.read(&mut buffer)).await, replies)
        {
            replies += 1;
            if let Some(delay) = self.echoes_after {
                // In two bursts, behind the stray byte of a driver that turns round.
                let (first, second) = buffer[..read.unwrap()].split_at(3);
                tokio::time::sleep(delay).await;
                self.line.write_all(&[&[0], first].concat()).await.unwrap();
                tokio::time::sleep(millis(16)).await;
                self.line.write_all(second).await.unwrap();
            }
        }
        replies
    }
}

fn millis(count: u64) -> Duration {
    Duration::from_millis(count)
}

#[tokio::test(start_paused = true)]
async fn on_a_line_that_echoes_each_write_is_answered_once_with_or_without_the_key() {
    for (delay, key, read_first) in
        [(0, None, false), (40, None, false), (250, None, true), (250, Some(true), false)]
    {
        let mut master = Master::new(Some(delay), key);
        let requests = [JOG, JOG, "06 0004 0012", "16 0004 00f2 0025", "10 0005 0001 02 abcd", JOG];
        for pdu in read_first.then_some(READ).into_iter().chain(requests) {
            assert_eq!(master.ask(pdu, 100).await, 1, "{pdu}, echoed after {delay} ms");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_master_that_repeats_a_write_is_served_each_time() {
    for (echoes_after, key, read_first, pause) in [
        (None, None, false, 60),
        (None, None, true, 5),
        (None, Some(false), false, 5),
        (Some(4), None, true, 10),
    ] {
        let mut master = Master::new(echoes_after, key);
        for pdu in read_first.then_some(READ).into_iter().chain([JOG; 5]) {
            assert_eq!(master.ask(pdu, pause).await, 1, "{echoes_after:?} {key:?} {pause}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn after_another_units_reply_the_answer_is_prompt() {
    let of_unit_2 = |pdu: &str| crate::modbus::rtu::frame(2, &hex(pdu));
    let mut master = Master::new(None, None);
    let mut damaged = of_unit_2("03 04 1234 5678");
    damaged[2] = 0xf0;
    // Its data hold a request for unit 1, which is not one.
    let nested = of_unit_2("03 08 01 03 0000 0001 840a");
    let replies = ["03 02 0007", "01 01 05", "10 0005 0001", "83 02", "41 00 01 02"].map(of_unit_2);
    for reply in replies.into_iter().chain([damaged, nested]) {
        master.line.write_all(&[of_unit_2(READ), reply.clone()].concat()).await.unwrap();
        tokio::time::sleep(millis(3)).await;
        assert_eq!(master.ask(READ, 8).await, 1, "{reply:02x?}");
    }
}
