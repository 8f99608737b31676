//! The programs in `tests/bench/st` on the VM, beside the same work in plain Rust.

use std::hint::black_box;
use std::time::{Duration, Instant};

use takt_iec::{Options, Runner};

use crate::{Figures, Result, beside, quantile};

const PERIOD: Duration = Duration::from_millis(10);
/// So many scans are timed at once, since one in Rust can take less than reading the clock.
const BATCH: u32 = 100;

/// One scan, given its number from 1. It returns the program's `result`.
type Twin = Box<dyn FnMut(i32) -> i32>;

fn programs() -> [(&'static str, &'static str, Twin); 3] {
    [
        ("conveyor", include_str!("../st/conveyor.st"), conveyor()),
        ("filter", include_str!("../st/filter.st"), filter()),
        ("checksum", include_str!("../st/checksum.st"), checksum()),
    ]
}

pub fn against_rust() -> Result<Figures> {
    let mut figures = Figures::new();
    for (name, text, twin) in programs() {
        let (own, rust) = compare(text, twin, 200)?;
        figures.extend(beside(&format!("ST {name}, one scan, hot"), "µs", own, "plain Rust", rust));
    }
    Ok(figures)
}

/// The median microseconds of a scan in each. It fails if their results ever differ.
fn compare(text: &str, mut twin: Twin, batches: u32) -> Result<(f64, f64)> {
    let project = takt_iec::parse_text("main.st", text);
    let compiled =
        takt_iec::compile(&project, &Options::default()).map_err(|errors| format!("{errors:?}"))?;
    let (mut runner, mut own, mut rust) = (Runner::new(&compiled), Vec::new(), Vec::new());
    let each = |start: Instant| start.elapsed().as_secs_f64() * 1e6 / f64::from(BATCH);
    for batch in 0..batches {
        let scans = batch * BATCH + 1..=(batch + 1) * BATCH;
        let start = Instant::now();
        scans
            .clone()
            .try_for_each(|scan| runner.scan(scan * PERIOD))
            .map_err(|trap| format!("{trap:?}"))?;
        own.push(each(start));
        let start = Instant::now();
        let expected = scans.fold(0, |_, scan| black_box(twin(black_box(scan as i32))));
        rust.push(each(start));
        let actual = runner.read("main.result")?;
        if actual != expected.to_string() {
            return Err(format!("in batch {batch} ST gives {actual}, and Rust {expected}").into());
        }
    }
    Ok((quantile(&mut own, 0.5), quantile(&mut rust, 0.5)))
}

/// The scan in which its input came on.
#[derive(Clone, Copy, Default)]
struct OnDelay(Option<i32>);

impl OnDelay {
    fn has_elapsed(&mut self, input: bool, scan: i32, scans: i32) -> bool {
        self.0 = input.then(|| self.0.unwrap_or(scan));
        self.0.is_some_and(|since| scan - since >= scans)
    }
}

#[derive(Clone, Copy, Default)]
struct Zone {
    occupied: bool,
    leaving: bool,
    boxes: i32,
    travel: OnDelay,
    jam: OnDelay,
}

fn conveyor() -> Twin {
    let (mut zones, mut result) = ([Zone::default(); 200], 0);
    Box::new(move |scan| {
        let mut offered = scan % 7 == 0;
        for index in 0..zones.len() {
            let next_free = zones.get(index + 1).map_or(scan % 100 < 60, |next| !next.occupied);
            let zone = &mut zones[index];
            let occupied = !zone.leaving && (zone.occupied || offered);
            zone.boxes += i32::from(occupied && !zone.occupied);
            zone.occupied = occupied;
            let has_travelled = zone.travel.has_elapsed(occupied, scan, 3);
            zone.leaving = has_travelled && next_free;
            result += i32::from(zone.jam.has_elapsed(has_travelled && !next_free, scan, 5));
            offered = zone.leaving;
        }
        result = (result + zones[199].boxes) % 1_000_003;
        result
    })
}

fn filter() -> Twin {
    let (mut channels, mut result) = ([[0.0_f32; 32]; 16], 0);
    Box::new(move |scan| {
        let newest = scan as usize % 32;
        for (samples, factor) in channels.iter_mut().zip(3..) {
            samples[newest] = (scan * factor % 101) as f32;
            let sum: f32 =
                (0..32).map(|tap| samples[(newest + tap) % 32] * (32 - tap) as f32).sum();
            result =
                (result + (sum / 512.0).clamp(10.0, 60.0).round_ties_even() as i32) % 1_000_003;
        }
        result
    })
}

fn checksum() -> Twin {
    let (mut frame, mut result) = ([0_u8; 64], 0);
    Box::new(move |scan| {
        frame[scan as usize % 64] = (result + scan) as u8;
        let shift = |crc: u16, _| if crc & 1 == 1 { crc >> 1 ^ 0xA001 } else { crc >> 1 };
        result = frame
            .iter()
            .fold(0xFFFF, |crc, &byte| (0..8).fold(crc ^ u16::from(byte), shift))
            .into();
        result
    })
}

#[test]
fn each_program_gives_what_its_twin_does() {
    for (name, text, twin) in programs() {
        compare(text, twin, 12).unwrap_or_else(|error| panic!("{name}: {error}"));
    }
}
