//! The client against a scripted controller, and the frames against an independent codec.

use std::sync::{Arc, Mutex};

use ::open_protocol::Message;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpListener;

use super::*;
use crate::device_client::rig::Rig;

const POINTS: &str = "inputs:
  id: { item: result_id }
  error: { item: error }
  least: { item: torque_min, unit: Nm }
outputs:
  run: { item: run, safe: false }
  program: { item: program, safe: 0 }
";

#[derive(Default)]
struct Script {
    heard: Vec<Frame>,
    /// Sent before the next answer.
    pushes: Vec<Frame>,
    old: Vec<u32>,
    refuses: Option<(u16, u8)>,
    silent: bool,
}

type Shared = Arc<Mutex<Script>>;

fn result(id: u32, program: u32) -> Tightening {
    Tightening {
        id,
        program,
        statuses: [1; 3],
        torque: 4120,
        angle: 3,
        limits: Some([3923, 4315, 10]),
    }
}

impl Script {
    fn answer(&mut self, request: Frame) -> Vec<u8> {
        self.heard.push(request.clone());
        let refused = |code: u8| Frame::new(mid::REFUSED, format!("{:04}{code:02}", request.mid));
        let asked = frame::number::<u32>(&request.data);
        let answer = match request.mid {
            mid::RESULT_TAKEN | mid::RELAY_TAKEN | mid::STOP => return Vec::new(),
            _ if self.silent => return Vec::new(),
            mid if let Some((_, code)) = self.refuses.filter(|it| it.0 == mid) => refused(code),
            mid::START => Frame::new(mid::STARTED, ""),
            mid::KEEP_ALIVE => request.clone(),
            mid::ASK_OLD_RESULT => {
                match self.old.iter().rfind(|&&id| asked == Some(0) || asked == Some(id)) {
                    Some(&id) => result(id, 1).frame(mid::OLD_RESULT, 1).unwrap(),
                    None => refused(15),
                }
            }
            mid => Frame::new(mid::ACCEPTED, format!("{mid:04}")),
        };
        self.pushes.drain(..).chain([answer]).flat_map(|it| it.bytes()).collect()
    }
}

async fn tool(settings: &str) -> (Rig, Shared) {
    let (listener, script) = (TcpListener::bind("127.0.0.1:0").await.unwrap(), Shared::default());
    let settings = format!(
        "driver: open-protocol, address: \"{}\", timeout: 2 s, keep_alive: 0 ms, start_function: 8, {settings}",
        listener.local_addr().unwrap()
    );
    let shared = script.clone();
    tokio::spawn(async move {
        while let Ok((mut stream, _)) = listener.accept().await {
            let mut received = Vec::new();
            while let Ok(1..) = stream.read_buf(&mut received).await {
                while let Some(request) = Frame::take(&mut received).unwrap() {
                    let answer = shared.lock().unwrap().answer(request);
                    let _ = stream.write_all(&answer).await;
                }
            }
        }
    });
    (Rig::new(&settings, POINTS), script)
}

fn heard(script: &Shared) -> Vec<u16> {
    script
        .lock()
        .unwrap()
        .heard
        .drain(..)
        .map(|it| it.mid)
        .filter(|&it| it != mid::KEEP_ALIVE)
        .collect()
}

fn push(script: &Shared, result: Tightening) {
    script.lock().unwrap().pushes.extend(result.frame(mid::RESULT, 1));
}

#[tokio::test]
async fn a_connection_disables_the_tool_and_a_run_is_select_enable_start() {
    let (mut rig, script) = tool("").await;
    for (run, sent) in
        [(0.0, &[1, 225, 42, 60, 64][..]), (1.0, &[18, 43, 224]), (1.0, &[]), (0.0, &[225, 42])]
    {
        rig.write(&[run, 7.0]).await.unwrap();
        assert_eq!(heard(&script), sent);
    }
}

#[tokio::test]
async fn a_refused_program_enables_nothing_and_a_reconnect_repeats_no_start() {
    let (mut rig, script) = tool("").await;
    rig.write(&[0.0, 7.0]).await.unwrap();
    script.lock().unwrap().refuses = Some((mid::SELECT_PROGRAM, 2));
    assert!(
        rig.write(&[1.0, 7.0])
            .await
            .unwrap_err()
            .contains("MID 0018 with error 02: it has no such program")
    );
    script.lock().unwrap().refuses = None;
    rig.write(&[1.0, 7.0]).await.unwrap();
    assert_eq!(heard(&script), [1, 225, 42, 60, 64, 18, 3, 1, 225, 42, 60, 64]);
}

#[tokio::test]
async fn a_refused_revision_or_a_busy_controller_is_named_and_tried_again() {
    let (mut rig, script) = tool("revision: 2").await;
    for (refusal, words) in
        [((mid::START, 96), "another client"), ((mid::SUBSCRIBE_RESULTS, 97), "`revision`")]
    {
        script.lock().unwrap().refuses = Some(refusal);
        assert!(rig.poll().await.unwrap_err().contains(words));
    }
    assert!(script.lock().unwrap().heard.iter().any(|it| (it.mid, it.revision) == (60, 2)));
    script.lock().unwrap().refuses = None;
    rig.poll().await.unwrap();
}

#[tokio::test]
async fn every_result_is_acknowledged_and_a_repeated_one_changes_nothing() {
    let (mut rig, script) = tool("").await;
    rig.poll().await.unwrap();
    for (id, shown) in [(5, 5.0), (u32::MAX, 4_294_967_295.0), (5, 4_294_967_295.0)] {
        push(&script, result(id, 1));
        assert!(
            matches!(rig.poll().await.unwrap()[..], [id, 0.0, least] if id == shown && (least - 39.23).abs() < 1e-9)
        );
    }
    rig.poll().await.unwrap();
    assert_eq!(heard(&script).iter().filter(|&&it| it == mid::RESULT_TAKEN).count(), 3);
}

#[tokio::test]
async fn a_result_of_another_program_or_with_a_fault_of_its_own_is_an_error() {
    let (mut rig, script) = tool("reported_as: { 7: 2 }").await;
    rig.write(&[0.0, 7.0]).await.unwrap();
    rig.write(&[1.0, 7.0]).await.unwrap();
    let nok = |id, statuses| Tightening { statuses, ..result(id, 2) };
    for (result, error) in [
        (result(1, 2), 0.0),
        (result(2, 7), 1.0),
        (nok(3, [0, 0, 1]), 0.0),
        (nok(4, [0, 1, 1]), 1.0),
    ] {
        push(&script, result);
        assert_eq!(rig.poll().await.unwrap()[1], error, "{result:?}");
    }
}

#[tokio::test]
async fn after_a_silence_missed_results_are_fetched_across_gaps_and_have_no_limits() {
    let (mut rig, script) = tool("").await;
    script.lock().unwrap().old = vec![10];
    assert_eq!(rig.poll().await.unwrap()[0], 10.0);
    script.lock().unwrap().silent = true;
    assert!(rig.poll().await.unwrap_err().contains("no answer to MID 9999"));
    *script.lock().unwrap() = Script { old: vec![10, 11, 14], ..Script::default() };
    assert!(matches!(rig.poll().await.unwrap()[..], [14.0, _, least] if least.is_nan()));
    let asked =
        |it: &Frame| frame::number::<u32>(&it.data).filter(|_| it.mid == mid::ASK_OLD_RESULT);
    assert_eq!(
        script.lock().unwrap().heard.iter().filter_map(asked).collect::<Vec<_>>(),
        [0, 13, 12, 11]
    );
    push(&script, result(11, 1));
    assert_eq!(rig.poll().await.unwrap()[0], 14.0);
}

#[test]
fn an_independent_codec_reads_each_revision_of_a_result_and_writes_it_the_same() {
    for revision in [1, 2] {
        let frame = result(4_000_000_000, 12).frame(mid::RESULT, revision).unwrap();
        let (_, message) =
            Message::decode_message(&mut str::from_utf8(&frame.bytes()).unwrap().into()).unwrap();
        macro_rules! fields {
            ($it:ident) => {
                [
                    $it.tightening_id,
                    $it.parameter_set_id.into(),
                    $it.torque,
                    $it.angle.into(),
                    $it.torque_min_limit,
                    $it.torque_max_limit,
                    $it.angle_max_limit.into(),
                ]
            };
        }
        let fields = match &message {
            Message::MID0061rev1(it) => fields!(it),
            Message::MID0061rev2(it) => fields!(it),
            other => panic!("{other:?}"),
        };
        assert_eq!(fields, [4_000_000_000, 12, 4120, 3, 3923, 4315, 10]);
        let mut encoder = ::open_protocol::encode::Encoder::new();
        message.encode_payload(&mut encoder).unwrap();
        assert_eq!(encoder.to_string().as_bytes(), frame.data);
    }
}
