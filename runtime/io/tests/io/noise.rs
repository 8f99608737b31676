//! A device whose replies are delayed, dropped, split, repeated and corrupted.
//!
//! `TAKT_TRANSACTIONS` sets the length of the run.

use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use takt_config::io_map::Wiring;
use takt_io::Links;
use takt_io::commissioning::Probe;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::time::sleep;

const TIMEOUT: Duration = Duration::from_millis(200);

/// Every read has the same shape, so only the word itself shows a reply that was mixed up.
fn word_at(address: u16) -> u16 {
    0x1234 + 77 * address
}

fn crc(bytes: &[u8]) -> [u8; 2] {
    let shift = |crc: u16, _| (crc >> 1) ^ if crc & 1 == 1 { 0xa001 } else { 0 };
    bytes.iter().fold(0xffff, |crc, &byte| (0..8).fold(crc ^ u16::from(byte), shift)).to_le_bytes()
}

async fn misbehave(
    stream: &mut TcpStream,
    is_rtu: bool,
    chance: &mut Pcg64Mcg,
) -> std::io::Result<()> {
    stream.set_nodelay(true)?;
    let mut request = vec![0; if is_rtu { 8 } else { 12 }];
    loop {
        stream.read_exact(&mut request).await?;
        let at = if is_rtu { 2 } else { 8 };
        let word = word_at(u16::from_be_bytes([request[at], request[at + 1]])).to_be_bytes();
        let body = [1, 3, 2, word[0], word[1]];
        let mut reply = if is_rtu {
            [&body[..], &crc(&body)].concat()
        } else {
            [&request[..2], &[0, 0, 0, 5], &body].concat()
        };
        // TCP has no checksum, so there only the framing is corrupted.
        let corruptible = if is_rtu { reply.len() } else { reply.len() - 2 };
        match chance.random_range(0..400) {
            0 => continue,
            1 => sleep(TIMEOUT.mul_f64(chance.random_range(0.5..1.3))).await,
            2 => reply.truncate(chance.random_range(1..reply.len())),
            3..10 => reply[chance.random_range(0..corruptible)] ^= 1 << chance.random_range(0..8),
            10..20 => reply = reply.repeat(2),
            20..40 => {
                let rest = reply.split_off(chance.random_range(1..reply.len()));
                stream.write_all(&std::mem::replace(&mut reply, rest)).await?;
                sleep(Duration::from_millis(2)).await;
            }
            _ => {}
        }
        stream.write_all(&reply).await?;
    }
}

async fn no_wrong_value_is_taken(driver: &str) {
    let listener = TcpListener::bind("127.0.0.1:0").await.expect("a port");
    let address = listener.local_addr().expect("an address");
    let is_rtu = driver != "modbus-tcp";
    tokio::spawn(async move {
        let mut chance = Pcg64Mcg::seed_from_u64(3);
        while let Ok((mut stream, _)) = listener.accept().await {
            let _ = misbehave(&mut stream, is_rtu, &mut chance).await;
        }
    });
    let points: String =
        (0..10).map(|it| format!("  p{it}: {{ device: d, holding: {} }}\n", 2 * it)).collect();
    let device = format!("d: {{ driver: {driver}, address: \"{address}\", timeout: {TIMEOUT:?} }}");
    let map = tempfile::NamedTempFile::new().expect("a file");
    std::fs::write(&map, format!("version: 1\ndevices:\n  {device}\ninputs:\n{points}"))
        .expect("a map");
    let mut probe =
        Probe::new(&Wiring::load(map.path()).expect("a map").devices[0], &mut Links::default());

    let transactions =
        std::env::var("TAKT_TRANSACTIONS").map_or(1000, |it| it.parse().expect("a count"));
    while probe.statistics.requests < transactions {
        for (point, words) in probe.read().await {
            assert!(
                words.as_ref().is_err() || words == Ok(vec![word_at(point.address)]),
                "{words:?} at {}",
                point.address
            );
        }
    }
    println!("{driver}: {:?}", probe.statistics);
    assert!((1..transactions / 5).contains(&probe.statistics.failures), "{:?}", probe.statistics);
}

#[tokio::test]
async fn on_tcp_no_wrong_value_is_taken() {
    no_wrong_value_is_taken("modbus-tcp").await;
}

#[tokio::test]
async fn on_rtu_no_wrong_value_is_taken() {
    no_wrong_value_is_taken("modbus-rtu-tcp").await;
}
