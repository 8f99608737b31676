//! A unit against devices with the habits of real ones.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpListener;
use tokio::time::sleep;
use tokio_serial::{SerialPort, SerialStream};

use super::rtu::{self, Line};
use crate::device_client::rig::Rig;

/// What a device sends for a request's frame, in pieces.
type Habit = fn(&[u8]) -> Vec<Vec<u8>>;
type Log = Arc<Mutex<Vec<(Instant, Vec<u8>)>>>;

const REGISTER: &str = "inputs:\n  a: { holding: 7 }\n";

/// Each register holds its own address.
fn reply(request: &[u8]) -> Vec<u8> {
    let pdu = &request[1..request.len() - 2];
    let words = (pdu[2]..pdu[2] + pdu[4]).flat_map(|address| [0, address]);
    let reply = match pdu[0] {
        3 | 4 => [pdu[0], 2 * pdu[4]].into_iter().chain(words).collect(),
        22 => pdu.to_vec(),
        _ => pdu[..5].to_vec(),
    };
    rtu::frame(request[0], &reply)
}

const PLAIN: Habit = |request| vec![reply(request)];

/// An empty piece hangs up.
async fn behave(mut line: impl Line, habit: Habit, log: Log) {
    let mut request = [0; 256];
    while let Ok(length @ 1..) = line.read(&mut request).await {
        log.lock().unwrap().push((Instant::now(), request[1..length - 2].to_vec()));
        for (index, piece) in habit(&request[..length]).iter().enumerate() {
            sleep(Duration::from_millis(16 * index.min(1) as u64)).await;
            if piece.is_empty() || line.write_all(piece).await.is_err() {
                return;
            }
        }
    }
}

async fn gateway(habit: Habit, settings: &str, points: &str) -> (Rig, Log) {
    let (listener, log) = (TcpListener::bind("127.0.0.1:0").await.unwrap(), Log::default());
    let timeout = if settings.contains("timeout") { "" } else { "timeout: 10 s," };
    let settings = format!(
        "driver: modbus-rtu-tcp, address: \"{}\", {timeout} {settings}",
        listener.local_addr().unwrap()
    );
    let shared = log.clone();
    tokio::spawn(async move {
        while let Ok((stream, _)) = listener.accept().await {
            behave(stream, habit, shared.clone()).await;
        }
    });
    (Rig::new(&settings, points), log)
}

fn requests(log: &Log) -> Vec<Vec<u8>> {
    log.lock().unwrap().drain(..).map(|(_, request)| request).collect()
}

#[tokio::test]
async fn reads_merge_within_the_gap_and_block_limits_and_never_split_a_value() {
    let points =
        "inputs:\n  a: { holding: 0 }\n  b: { holding: 1, type: u32 }\n  c: { holding: 5 }\n";
    let cases: [(&str, &[[u8; 2]]); 3] = [
        ("", &[[0, 3], [5, 1]]),
        ("max_gap: 2", &[[0, 6]]),
        ("max_block: 2", &[[0, 1], [1, 2], [5, 1]]),
    ];
    for (settings, blocks) in cases {
        let (mut rig, log) = gateway(PLAIN, settings, points).await;
        assert_eq!(rig.poll().await.unwrap(), [0.0, 65_538.0, 5.0]);
        assert_eq!(requests(&log).iter().map(|it| [it[2], it[4]]).collect::<Vec<_>>(), blocks);
    }
}

#[tokio::test]
async fn a_slow_point_is_read_at_its_own_rate_and_when_it_is_wanted() {
    let (mut rig, _) =
        gateway(PLAIN, "", "inputs:\n  a: { holding: 1, poll: 60 s }\n  b: { holding: 2 }\n").await;
    assert_eq!(rig.poll().await.unwrap(), [1.0, 2.0]);
    assert_eq!(rig.poll().await.unwrap(), [2.0]);
    rig.client.begin_poll(false, |_| true);
    assert_eq!(rig.poll().await.unwrap(), [1.0, 2.0]);
}

#[tokio::test]
async fn a_refusal_names_the_signals_both_notations_and_the_likely_cause() {
    let (mut rig, _) = gateway(|_| vec![rtu::frame(1, &[0x83, 2])], "", REGISTER).await;
    let error = rig.poll().await.unwrap_err();
    assert!(
        error.contains("holding 7 (ref 40008), count 1, for a") && error.contains("zero-based"),
        "{error}"
    );
}

#[tokio::test]
async fn an_invalid_marker_is_no_reading_whatever_the_scale() {
    let (mut rig, _) = gateway(PLAIN, "", "inputs:\n  a: { holding: 7, scale: 2, invalid: 7 }\n  b: { holding: 8, scale: 2, invalid: 16 }\n").await;
    assert!(matches!(rig.poll().await.unwrap()[..], [a, 16.0] if a.is_nan()));
}

#[tokio::test]
async fn each_write_setting_sends_its_functions() {
    let wide = "outputs:\n  a: { holding: 1, type: u32, safe: 0 }\n  b: { coil: 2, safe: false }\n";
    let bits = "outputs:\n  a: { holding: 1, bit: 0, safe: false }\n  b: { holding: 1, bit: 2, safe: false }\n";
    let cases: [(&str, &str, &[&[u8]]); 5] = [
        ("", wide, &[&[16, 0, 1, 0, 2, 4, 0, 0, 0, 1], &[15, 0, 2, 0, 1, 1, 1]]),
        ("write: halves", wide, &[&[6, 0, 1, 0, 0], &[6, 0, 2, 0, 1], &[5, 0, 2, 0xff, 0]]),
        ("write: single", bits, &[&[6, 0, 1, 0, 5]]),
        ("", bits, &[&[16, 0, 1, 0, 1, 2, 0, 5]]),
        ("mask_write: true", bits, &[&[22, 0, 1, 0xff, 0xfa, 0, 5]]),
    ];
    for (settings, points, sent) in cases {
        let (mut rig, log) = gateway(PLAIN, settings, points).await;
        rig.write(&[1.0, 1.0]).await.unwrap();
        let writes: Vec<_> = requests(&log).into_iter().filter(|pdu| pdu[0] > 4).collect();
        assert_eq!(writes, sent, "{settings}");
    }
}

#[tokio::test]
async fn only_a_changed_or_refreshed_output_is_written_again() {
    let points = "outputs:\n  eeprom: { holding: 1, safe: 0 }\n  kept_alive: { holding: 2, safe: 0, refresh: 0 ms }\n";
    let (mut rig, log) = gateway(PLAIN, "", points).await;
    for values in [[1.0, 1.0], [1.0, 1.0], [2.0, 1.0]] {
        rig.write(&values).await.unwrap();
    }
    assert_eq!(requests(&log).iter().map(|it| it[2]).collect::<Vec<_>>(), [1, 2, 2, 1, 2]);
}

#[tokio::test]
async fn a_write_that_never_gets_a_reply_starts_nothing_after_it_and_keeps_nothing_from_safety() {
    let deaf_to_registers = |request: &[u8]| if request[1] == 16 { vec![] } else { PLAIN(request) };
    let points = "outputs:\n  speed: { holding: 1, safe: 0 }\n  run: { coil: 0, safe: false }\n";
    let (mut rig, log) = gateway(deaf_to_registers, "timeout: 200 ms", points).await;
    for values in [[9.0, 1.0], [9.0, 1.0], [0.0, 0.0]] {
        rig.write(&values).await.unwrap_err();
    }
    let coil_writes: Vec<_> = requests(&log).into_iter().filter(|it| it[0] == 15).collect();
    assert_eq!(coil_writes, [[15, 0, 0, 0, 1, 1, 0]]);
}

#[tokio::test]
async fn a_short_reply_a_wrong_unit_and_a_wrong_echo_are_errors() {
    let habits: [Habit; 3] = [
        |_| vec![rtu::frame(1, &[3, 0])],
        |_| vec![rtu::frame(2, &[3, 2, 0, 7])],
        |_| vec![rtu::frame(1, &[16, 0, 1, 0, 9])],
    ];
    for habit in habits {
        let (mut rig, _) = gateway(
            habit,
            "timeout: 50 ms",
            &format!("{REGISTER}outputs:\n  b: {{ holding: 1, safe: 0 }}\n"),
        )
        .await;
        rig.poll().await.unwrap_err();
        rig.write(&[1.0]).await.unwrap_err();
    }
}

#[tokio::test]
async fn an_adapters_echo_is_hinted_at_and_with_the_option_compared() {
    let echoing: Habit = |request| vec![[request, &reply(request)].concat()];
    let error = gateway(echoing, "timeout: 1 s", REGISTER).await.0.poll().await.unwrap_err();
    assert!(error.contains("`echo: true`"), "{error}");
    assert_eq!(gateway(echoing, "echo: true", REGISTER).await.0.poll().await.unwrap(), [7.0]);
    let points = "outputs:\n  a: { coil: 0, safe: false }\n";
    let (mut alone, _) = gateway(
        |request| vec![request.to_vec()],
        "echo: true, write: single, timeout: 50 ms",
        points,
    )
    .await;
    alone.write(&[1.0]).await.expect_err("the echo of function 5 looks like its reply");
}

#[tokio::test]
async fn an_echo_that_the_map_does_not_know_of_confirms_no_write() {
    let points = "outputs:\n  a: { holding: 0, safe: 0 }\n";
    let settings = "write: single, timeout: 100 ms";
    let (mut alone, _) = gateway(|request| vec![request.to_vec()], settings, points).await;
    alone.write(&[1.0]).await.expect_err("no device is there");
    let echoing: Habit = |request| vec![[request, &reply(request)].concat()];
    gateway(echoing, "write: single, timeout: 1 s", points).await.0.write(&[1.0]).await.unwrap();
}

#[tokio::test]
async fn stray_bytes_and_another_units_late_reply_are_passed_over() {
    let habits: [Habit; 4] = [
        |request| vec![[&[0], &reply(request)[..]].concat()],
        |request| vec![[&[0xff], &reply(request)[..6]].concat(), reply(request)[6..].to_vec()],
        |request| vec![[&reply(request)[..], &[0]].concat()],
        |request| vec![rtu::frame(2, &[3, 2, 0, 9]), reply(request)],
    ];
    for habit in habits {
        let (mut rig, _) = gateway(habit, "unit: 255", REGISTER).await;
        assert_eq!((rig.poll().await, rig.poll().await), (Ok(vec![7.0]), Ok(vec![7.0])));
    }
}

#[tokio::test]
async fn commissioning_reads_the_neighbours_of_an_address_that_is_refused() {
    let lacks_1: Habit = |request| match (request[3]..request[3] + request[5]).contains(&1) {
        true => vec![rtu::frame(1, &[0x83, 2])],
        false => PLAIN(request),
    };
    let points = "inputs:\n  a: { holding: 0 }\n  b: { holding: 1 }\n  c: { holding: 2 }\n";
    let (mut rig, _) = gateway(lacks_1, "", points).await;
    let readings = rig.client.inspect(&mut Default::default()).await;
    let readings: Vec<_> = readings.into_iter().map(Result::ok).collect();
    assert_eq!(readings, [Some(vec![0]), None, Some(vec![2])]);
}

#[test]
fn an_ascii_frame_has_its_lrc_and_one_with_a_wrong_one_is_corrupt() {
    use super::{ascii, error::RequestError};
    assert_eq!(ascii::frame(0x11, &[3, 0, 0x6b, 0, 3]), b":1103006B00037E\r\n");
    let find = |received: &[u8]| ascii::find_reply(received, (1, 3));
    assert_eq!(find(b"\0:0103020007f3\r\n"), Some(Ok(vec![3, 2, 0, 7])));
    assert_eq!(find(b":0103020007F4\r\n"), Some(Err(RequestError::Corrupt)));
    assert_eq!((find(b":0103020007F3"), find(b":0203020007F2\r\n")), (None, None));
}

#[tokio::test]
async fn a_reply_in_bursts_is_one_frame() {
    let (mut rig, _) =
        gateway(|request| reply(request).chunks(2).map(Vec::from).collect(), "", REGISTER).await;
    assert_eq!(rig.poll().await.unwrap(), [7.0]);
}

#[tokio::test]
async fn a_dropped_link_is_reopened_quietly_with_the_settle_delay_and_the_gap() {
    let (mut rig, log) =
        gateway(|request| vec![reply(request), vec![]], "settle: 60 ms, gap: 40 ms", REGISTER)
            .await;
    let started = Instant::now();
    for _ in 0..2 {
        assert_eq!(rig.poll().await.unwrap(), [7.0]);
    }
    let times: Vec<_> = log.lock().unwrap().iter().map(|(time, _)| *time).collect();
    assert!((times[0] - started).min(times[1] - times[0]) >= Duration::from_millis(100));
}

#[tokio::test]
async fn a_serial_adapter_that_comes_back_under_another_name_is_found_by_its_link() {
    let folder = tempfile::tempdir().unwrap();
    let (by_id, log) = (folder.path().join("by-id"), Log::default());
    let mut rig = Rig::new(
        &format!(
            "driver: modbus-rtu, port: {}, baud: 1200, parity: none, timeout: 10 s",
            by_id.display()
        ),
        REGISTER,
    );
    for _ in 0..2 {
        rig.poll().await.expect_err("unplugged");
        let (device, adapter) = SerialStream::pair().unwrap();
        std::os::unix::fs::symlink(adapter.name().unwrap(), &by_id).unwrap();
        let plugged_in = tokio::spawn(behave(device, PLAIN, log.clone()));
        assert_eq!((rig.poll().await, rig.poll().await), (Ok(vec![7.0]), Ok(vec![7.0])));
        plugged_in.abort();
        plugged_in.await.unwrap_err();
        std::fs::remove_file(&by_id).unwrap();
    }
    let times = log.lock().unwrap();
    assert!(times[1].0 - times[0].0 >= Duration::from_millis(32), "3.5 characters at 1200 baud");
}

#[tokio::test]
async fn a_unit_whose_outputs_may_be_on_is_tried_again_without_the_fair_pause() {
    let deaf_to_reads = |request: &[u8]| if request[1] == 3 { vec![] } else { PLAIN(request) };
    let points = format!("{REGISTER}outputs:\n  run: {{ coil: 0, safe: false }}\n");
    let (mut rig, _) = gateway(deaf_to_reads, "timeout: 300 ms", &points).await;
    let mut links = crate::Links::default();
    let mut on_the_link =
        || crate::device_client::DeviceClient::new(&rig.device, &mut links).unwrap();
    let (unit, _neighbour) = (on_the_link(), on_the_link());
    rig.client = unit;
    for (run, pauses) in [(1.0, false), (0.0, true)] {
        rig.write(&[run]).await.unwrap();
        rig.poll().await.unwrap_err();
        assert_eq!(!rig.client.fair_pause().is_zero(), pauses);
    }
}

#[test]
fn with_no_program_a_register_is_a_bool_if_its_keys_show_it() {
    let points = "inputs:\n  a: { holding: 1, debounce: 5 ms }\noutputs:\n  b: { holding: 2, safe: false }\n";
    let device = crate::device_client::rig::device(
        "driver: modbus-tcp, address: \"LocalHost:1502\"",
        points,
    );
    assert!(device.inputs[0].encoding.is_bool() && device.outputs[0].encoding.is_bool());
    assert_eq!(device.whereabouts(), "unit 1 at 127.0.0.1:1502");
}
