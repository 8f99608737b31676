//! The binary against devices that misbehave. The ignored tests are the long runs.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::process::Stdio;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::thread::sleep;
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::rig::{MACHINE, MAP, Process, Rig};

const TIMEOUT: Duration = Duration::from_millis(200);

/// Takes one connection at a time, as small gateways do.
fn gateway(
    mut serve: impl FnMut(&mut TcpStream) -> std::io::Result<()> + Send + 'static,
) -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").expect("a port");
    let address = listener.local_addr().expect("an address");
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let _ = stream.set_nodelay(true);
            while serve(&mut stream).is_ok() {}
        }
    });
    address
}

fn with_crc(bytes: &[u8]) -> Vec<u8> {
    let shift = |crc: u16, _| (crc >> 1) ^ if crc & 1 == 1 { 0xa001 } else { 0 };
    [
        bytes,
        &bytes
            .iter()
            .fold(0xffff, |crc, &byte| (0..8).fold(crc ^ u16::from(byte), shift))
            .to_le_bytes(),
    ]
    .concat()
}

/// Every read has the same shape, so only the word itself shows a reply that was mixed up.
fn word_at(address: u8) -> u16 {
    0x1234 + 77 * u16::from(address)
}

fn misbehave(stream: &mut TcpStream, is_rtu: bool, chance: &mut Pcg64Mcg) -> std::io::Result<()> {
    let mut request = vec![0; if is_rtu { 8 } else { 12 }];
    stream.read_exact(&mut request)?;
    let [high, low] = word_at(request[if is_rtu { 3 } else { 9 }]).to_be_bytes();
    let body = [1, 3, 2, high, low];
    let mut reply =
        if is_rtu { with_crc(&body) } else { [&request[..2], &[0, 0, 0, 5], &body].concat() };
    // TCP has no checksum, so there only the framing is corrupted.
    let corruptible = if is_rtu { reply.len() } else { reply.len() - 2 };
    match chance.random_range(0..400) {
        0 => return Ok(()),
        1 => sleep(TIMEOUT.mul_f64(chance.random_range(0.5..1.3))),
        2 => reply.truncate(chance.random_range(1..reply.len())),
        3..10 => reply[chance.random_range(0..corruptible)] ^= 1 << chance.random_range(0..8),
        10..20 => reply = reply.repeat(2),
        20..40 => {
            let rest = reply.split_off(chance.random_range(1..reply.len()));
            stream.write_all(&std::mem::replace(&mut reply, rest))?;
            sleep(Duration::from_millis(2));
        }
        _ => {}
    }
    stream.write_all(&reply)
}

/// `io watch` prints every change, so it shows every value that was ever marked good.
fn no_wrong_value_is_marked_good(driver: &'static str, transactions: u64) {
    let (count, mut chance) = (Arc::new(AtomicU64::new(0)), Pcg64Mcg::seed_from_u64(3));
    let counted = count.clone();
    let address = gateway(move |stream| {
        misbehave(stream, driver != "modbus-tcp", &mut chance)
            .map(|()| _ = counted.fetch_add(1, SeqCst))
    });
    let points: String = (0..100)
        .map(|it| format!("  {}: {{ device: d, holding: {} }}\n", word_at(2 * it), 2 * it))
        .collect();
    let rig = Rig::new();
    rig.write(MAP, format!("version: 1\ndevices:\n  d: {{ driver: {driver}, address: \"{address}\", timeout: {TIMEOUT:?} }}\ninputs:\n{points}"));
    let log = std::fs::File::create(rig.path("log")).expect("a file");
    let watch = Process(rig.command(&["io", "watch", MAP]).stdout(log).spawn().expect("takt"));
    while count.load(SeqCst) < transactions {
        let before = count.load(SeqCst);
        rig.until(|| count.load(SeqCst) > before);
    }
    assert_eq!(watch.terminate(), Some(0));
    let log = rig.read("log");
    let good: Vec<_> = log.lines().filter(|line| line.contains(" good ")).collect();
    for line in &good {
        let cells: Vec<_> = line.split_whitespace().collect();
        assert_eq!(cells[1].parse::<f64>(), cells[2].parse(), "{line}");
    }
    // A read that fails is tried again, so only the statistics show that the noise struck.
    let statistics = log.lines().last().expect("statistics");
    let failed = statistics.split(", ").find_map(|it| it.strip_suffix(" failed")?.parse().ok());
    assert!(good.len() >= 100 && failed > Some(5_u64), "{} good; {statistics}", good.len());
    println!("{driver}: {statistics}");
}

#[test]
fn noise_gets_no_wrong_value_marked_good() {
    no_wrong_value_is_marked_good("modbus-tcp", 1000);
    no_wrong_value_is_marked_good("modbus-rtu-tcp", 1000);
}

#[test]
#[ignore = "a long run"]
fn long_noise_on_tcp() {
    no_wrong_value_is_marked_good("modbus-tcp", 100_000);
}

#[test]
#[ignore = "a long run"]
fn long_noise_on_rtu() {
    no_wrong_value_is_marked_good("modbus-rtu-tcp", 100_000);
}

/// A daemon with eight more units on one line, each of which takes 2 ms to answer.
struct Line {
    rig: Rig,
    daemon: Process,
    requests: Arc<[AtomicU64; 8]>,
    dead: Arc<[AtomicBool; 8]>,
    _twin: Process,
}

impl Line {
    fn new() -> Self {
        let (requests, dead) =
            (Arc::<[AtomicU64; 8]>::default(), Arc::<[AtomicBool; 8]>::default());
        let (counted, silent) = (requests.clone(), dead.clone());
        let address = gateway(move |stream| {
            let mut request = [0; 8];
            stream.read_exact(&mut request)?;
            let unit = usize::from(request[0] - 1);
            counted[unit].fetch_add(1, SeqCst);
            sleep(Duration::from_millis(2));
            match request[1] {
                _ if silent[unit].load(SeqCst) => Ok(()),
                3 => stream.write_all(&with_crc(&[request[0], 3, 2, 0, 0])),
                _ => stream.write_all(&request),
            }
        });
        let rig = Rig::live().0;
        let twin = rig.spawn(&["twin", MACHINE]);
        rig.until(|| rig.takt(&["io", "read", MAP]).code == Some(0));
        for unit in 1..=8 {
            let device = format!(
                "{{ driver: modbus-rtu-tcp, address: \"{address}\", unit: {unit}, write: single, on_loss: warn }}"
            );
            rig.edit(MAP, "devices:", &format!("devices:\n  u{unit}: {device}"));
            rig.edit(
                MAP,
                "outputs:",
                &format!("outputs:\n  o{unit}: {{ device: u{unit}, holding: 0, safe: 0 }}"),
            );
        }
        let log = std::fs::File::create(rig.path("log")).expect("a file");
        let daemon = rig
            .command(&["run", MACHINE, "--modbus", "127.0.0.1:0"])
            .stdout(Stdio::null())
            .stderr(log)
            .spawn();
        let daemon = Process(daemon.expect("takt"));
        rig.until(|| requests.iter().all(|it| it.load(SeqCst) > 5));
        Self { rig, daemon, requests, dead, _twin: twin }
    }

    fn requests_while(&self, wait: impl FnOnce()) -> [u64; 8] {
        self.requests.iter().for_each(|it| it.store(0, SeqCst));
        wait();
        self.requests.each_ref().map(|it| it.load(SeqCst))
    }

    fn footprint(&self) -> (u64, usize) {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.daemon.0.id()))
            .expect("procfs");
        let resident =
            status.split("VmRSS:").nth(1).and_then(|it| it.split_whitespace().next()?.parse().ok());
        (resident.expect("kB"), self.rig.read("log").lines().count())
    }
}

#[test]
fn a_dead_unit_is_probed_seldom_logged_once_and_taken_back() {
    let line = Line::new();
    line.dead[0].store(true, SeqCst);
    let failures = || {
        line.rig
            .read("log")
            .lines()
            .filter(|it| it.contains("device failed") && it.contains("u1"))
            .count()
    };
    line.rig.until(|| failures() > 0);
    let logged = failures();
    let requests = line.requests_while(|| line.rig.until(|| line.requests[0].load(SeqCst) >= 3));
    assert!(requests[1..].iter().all(|&living| living > 3 * requests[0]), "{requests:?}");
    assert!(failures() <= logged + 1);
    line.dead[0].store(false, SeqCst);
    line.rig.until(|| line.rig.read("log").contains("device is back"));
}

#[test]
#[ignore = "a long run"]
fn long_with_one_of_eight_units_dead_the_others_keep_their_rate() {
    let line = Line::new();
    let before = line.requests_while(|| sleep(Duration::from_secs(30)));
    line.dead[0].store(true, SeqCst);
    let after = line.requests_while(|| sleep(Duration::from_secs(30)));
    println!("requests in 30 s: {before:?}, then {after:?}");
    assert!((1..8).all(|unit| 10 * after[unit] >= 8 * before[unit]));
}

#[test]
#[ignore = "a long run"]
fn long_outage_grows_neither_memory_nor_log() {
    let line = Line::new();
    line.dead.iter().for_each(|it| it.store(true, SeqCst));
    sleep(Duration::from_secs(30));
    let (memory, lines) = line.footprint();
    sleep(Duration::from_secs(600));
    let (later_memory, later_lines) = line.footprint();
    println!("{memory} kB and {lines} log lines, then {later_memory} kB and {later_lines}");
    assert!(later_memory < memory + 512 && later_lines < lines + 10);
}
