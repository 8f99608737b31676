//! The client against a scripted controller in virtual time, and the frames against an independent codec.

use std::sync::Mutex;
use std::time::Duration;

use ::open_protocol::Message;
use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream};
use tokio::sync::mpsc;
use tokio::time::sleep;

use super::frame::code;
use super::tightening::Tightening;
use super::*;
use crate::connector::{Connecting, Endpoint, Stream};
use crate::device_client::rig::Rig;
use crate::modbus::link::Links;

const POINTS: &str = "inputs:
  id: { item: result_id }
  ok: { item: ok }
  error: { item: error }
  angle: { item: angle }
  busy: { item: busy }
outputs:
  run: { item: run, safe: false }
  program: { item: program, safe: 0 }
";
const SCAN: Duration = Duration::from_millis(10);
const CONNECTS: [u16; 6] = [1, 225, 42, 60, 216, 64];

/// What the controller does with the next request that has a certain MID.
#[derive(Debug, Clone, Copy)]
enum Quirk {
    Ignores,
    Refuses(u16),
    /// It attends to nothing else meanwhile.
    Takes(Duration),
    AnswerIsDamaged,
}

#[derive(Default)]
struct Script {
    heard: Vec<Frame>,
    stored: Vec<Tightening>,
    quirks: Vec<(u16, Quirk)>,
    is_silent: bool,
    only_revision: Option<u16>,
    /// Refuses a session until it has heard nothing for so long.
    needs_quiet: Option<(Duration, Instant)>,
    /// Dropping it closes the connection.
    to_client: Option<mpsc::UnboundedSender<Vec<u8>>>,
}

impl Script {
    fn answer(&mut self, request: &Frame, quirk: Option<Quirk>) -> Option<Frame> {
        let refused = |code: u16| Frame::new(mid::REFUSED, format!("{:04}{code:02}", request.mid));
        let is_taken = self.needs_quiet.as_mut().is_some_and(|(quiet, heard)| {
            std::mem::replace(heard, Instant::now()).elapsed() < *quiet
        });
        Some(match (request.mid, quirk) {
            (mid::RESULT_TAKEN | mid::RELAY_TAKEN | mid::STOP, _) | (_, Some(Quirk::Ignores)) => {
                return None;
            }
            _ if self.is_silent => return None,
            (_, Some(Quirk::Refuses(code))) => refused(code),
            (mid::START, _) if is_taken => refused(code::HAS_CLIENT),
            (mid::START, _) => Frame::new(mid::STARTED, ""),
            (mid::KEEP_ALIVE, _) => request.clone(),
            (mid::SUBSCRIBE_RESULTS, _)
                if self.only_revision.is_some_and(|it| it != request.revision) =>
            {
                refused(code::NO_REVISION)
            }
            (mid::ASK_OLD_RESULT, _) => {
                let asked = frame::number::<u32>(&request.data)?;
                let found = self.stored.iter().rfind(|it| asked == 0 || asked == it.id);
                found.and_then(|it| it.frame(mid::OLD_RESULT, 1)).unwrap_or(refused(15))
            }
            (mid::ASK_PROGRAM, _) => {
                let limits =
                    ["05003923", "06004315", "07004120", "0800000", "0900010", "1000000"].concat();
                Frame::new(mid::PROGRAM, format!("0100102{:25}0310400{limits}", "bracket"))
            }
            (mid, _) => Frame::new(mid::ACCEPTED, format!("{mid:04}")),
        })
    }
}

#[derive(Clone, Default)]
struct Controller(Arc<Mutex<Script>>);

impl Controller {
    fn script(&self) -> std::sync::MutexGuard<'_, Script> {
        self.0.lock().unwrap()
    }

    async fn serve(
        self,
        mut stream: DuplexStream,
        mut pushes: mpsc::UnboundedReceiver<Vec<u8>>,
    ) -> Option<()> {
        let mut received = Vec::new();
        loop {
            tokio::select! {
                biased;
                bytes = pushes.recv() => stream.write_all(&bytes?).await.ok()?,
                read = stream.read_buf(&mut received) => read.ok().filter(|&count| count > 0).map(drop)?,
            }
            while let Some(request) = Frame::take(&mut received).unwrap() {
                let quirk = {
                    let mut script = self.script();
                    script.heard.push(request.clone());
                    let at = script.quirks.iter().position(|(mid, _)| *mid == request.mid);
                    at.map(|at| script.quirks.remove(at).1)
                };
                if let Some(Quirk::Takes(time)) = quirk {
                    sleep(time).await;
                }
                let Some(answer) = self.script().answer(&request, quirk) else { continue };
                let mut bytes = answer.bytes();
                if let Some(Quirk::AnswerIsDamaged) = quirk {
                    bytes[1] = b'9';
                }
                stream.write_all(&bytes).await.ok()?;
            }
        }
    }

    /// The MIDs since the last call, without keep-alives.
    fn heard(&self) -> Vec<u16> {
        let heard = std::mem::take(&mut self.script().heard);
        heard.iter().map(|frame| frame.mid).filter(|&it| it != mid::KEEP_ALIVE).collect()
    }

    fn send(&self, bytes: Vec<u8>) {
        self.script().to_client.as_ref().unwrap().send(bytes).unwrap();
    }

    fn tighten(&self, result: Tightening) {
        self.script().stored.push(result);
        let revision = self.script().only_revision.unwrap_or(1);
        self.send(result.frame(mid::RESULT, revision).unwrap().bytes());
    }
}

impl Connector for Controller {
    fn connect<'a>(&'a self, _: Endpoint<'a>) -> Connecting<'a> {
        let ((near, far), (to_client, pushes)) =
            (tokio::io::duplex(1 << 16), mpsc::unbounded_channel());
        self.script().to_client = Some(to_client);
        tokio::spawn(self.clone().serve(far, pushes));
        Box::pin(async { Ok(Box::new(near) as Box<dyn Stream>) })
    }
}

fn tool(settings: &str) -> (Rig, Controller) {
    tool_with(settings, POINTS)
}

fn tool_with(settings: &str, points: &str) -> (Rig, Controller) {
    let controller = Controller::default();
    let settings = format!(
        "driver: open-protocol, address: \"127.0.0.1:4545\", start_function: 8, {settings}"
    );
    let links = &mut Links::through(Arc::new(controller.clone()));
    (Rig::through(links, &settings, points), controller)
}

async fn connected(settings: &str) -> (Rig, Controller) {
    let (mut rig, controller) = tool(settings);
    rig.write(&[0.0, 1.0]).await.unwrap();
    assert_eq!(controller.heard(), CONNECTS);
    (rig, controller)
}

/// Polls in each scan for so long. Gives the id, `ok`, `error` and the angle, if that is valid.
async fn after(rig: &mut Rig, time: Duration) -> Result<(u32, bool, bool, Option<f64>), String> {
    let end = Instant::now() + time;
    loop {
        sleep(SCAN).await;
        let [id, ok, error, angle, _] = rig.poll().await?[..] else { unreachable!() };
        if Instant::now() >= end {
            return Ok((
                id as u32,
                ok == 1.0,
                error == 1.0,
                Some(angle).filter(|it| it.is_finite()),
            ));
        }
    }
}

async fn shown(rig: &mut Rig) -> (u32, bool, bool, Option<f64>) {
    after(rig, SCAN).await.unwrap()
}

async fn reconnect(rig: &mut Rig, controller: &Controller) {
    controller.script().to_client = None;
    after(rig, SCAN).await.unwrap_err();
    controller.heard();
}

fn good(id: u32) -> Tightening {
    Tightening {
        id,
        time: Some(jiff::civil::datetime(2026, 1, 2, 3, 4, 5, 0)),
        program: Some(1),
        statuses: [Some(1); 3],
        torque: Some(4120),
        angle: Some(3),
        limits: [3923, 4315, 10].map(Some),
    }
}

fn seconds(count: f64) -> Duration {
    Duration::from_secs_f64(count)
}

#[tokio::test(start_paused = true)]
async fn a_connection_disables_the_tool_and_a_run_is_select_enable_start() {
    let (mut rig, controller) = connected("").await;
    for (run, sent) in [(1.0, &[18, 43, 224][..]), (1.0, &[]), (0.0, &[225, 42])] {
        rig.write(&[run, 7.0]).await.unwrap();
        assert_eq!(controller.heard(), sent);
    }
}

#[tokio::test(start_paused = true)]
async fn a_refused_program_enables_nothing_and_a_reconnect_repeats_no_start() {
    let (mut rig, controller) = connected("").await;
    controller.script().quirks.push((mid::SELECT_PROGRAM, Quirk::Refuses(2)));
    let cause = rig.write(&[1.0, 7.0]).await.unwrap_err();
    assert!(cause.contains("MID 0018 with error 02: it has no such program"), "{cause}");
    sleep(SCAN).await;
    rig.write(&[1.0, 7.0]).await.unwrap();
    assert_eq!(controller.heard(), [&[18, 3], &CONNECTS[..]].concat());
}

#[tokio::test(start_paused = true)]
async fn one_lost_damaged_or_busy_frame_is_repeated_soon_and_a_slow_answer_is_not() {
    for mid in [18, 43, 224, 225, 42] {
        let slow = Quirk::Takes(seconds(0.4));
        for (quirk, times, within) in [
            (Quirk::Ignores, 2, 0.15),
            (Quirk::AnswerIsDamaged, 2, 0.15),
            (Quirk::Refuses(code::BUSY), 2, 0.15),
            (slow, 1, 0.45),
        ] {
            let (mut rig, controller) = connected("").await;
            controller.script().quirks.push((mid, quirk));
            let began = Instant::now();
            rig.write(&[1.0, 1.0]).await.unwrap();
            rig.write(&[0.0, 1.0]).await.unwrap();
            assert!(began.elapsed() < seconds(within), "{mid} {quirk:?}");
            let heard = controller.heard();
            assert_eq!(heard.iter().filter(|&&it| it == mid).count(), times, "{mid} {quirk:?}");
            assert_eq!(heard.len(), 4 + times, "{mid} {quirk:?}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_start_that_is_overdue_and_called_off_ends_its_connection_at_once() {
    let (mut rig, controller) = connected("").await;
    controller.script().quirks.push((mid::SET_INPUT, Quirk::Takes(seconds(0.9))));
    let began = Instant::now();
    let is_aborted = &mut || began.elapsed() >= seconds(0.3);
    let (words, safe) = (&[vec![1], vec![1]], &[vec![0], vec![0]]);
    let failure = rig.client.write(&mut Demand { words, safe, is_aborted }).await.unwrap_err();
    assert!(failure.to_string().contains("called off"), "{failure}");
    assert!(began.elapsed() < seconds(0.31));
}

#[tokio::test(start_paused = true)]
async fn a_tool_that_is_seen_to_run_is_not_started_again() {
    let (mut rig, controller) = connected("").await;
    controller.script().quirks.push((mid::SET_INPUT, Quirk::Ignores));
    let (written, ()) = tokio::join!(rig.write(&[1.0, 1.0]), async {
        sleep(SCAN).await;
        controller.send(Frame::new(mid::RELAY, "01026021").bytes());
    });
    assert_eq!((written, controller.heard()), (Ok(()), vec![18, 43, 224, 218]));
}

#[tokio::test(start_paused = true)]
async fn a_relay_change_that_is_overdue_is_asked_for_a_few_times() {
    let (mut rig, controller) = connected("").await;
    rig.write(&[1.0, 1.0]).await.unwrap();
    controller.heard();
    after(&mut rig, seconds(0.1)).await.unwrap();
    assert_eq!(controller.heard(), [219, 216]);
    after(&mut rig, seconds(5.0)).await.unwrap();
    assert_eq!(controller.heard(), [219, 216].repeat(3));
}

#[tokio::test(start_paused = true)]
async fn a_lost_result_is_fetched_with_its_limits_unless_it_may_be_another_stations() {
    let points = POINTS.replace("angle: { item: angle }", "most: { item: angle_max }");
    for (earlier, lost, expected) in [([1, 2], 3, 3), ([1, 2], 4, 2), ([1, 3], 4, 3)] {
        let (mut rig, controller) = tool_with("", &points);
        rig.write(&[0.0, 1.0]).await.unwrap();
        earlier.into_iter().for_each(|id| controller.tighten(good(id)));
        shown(&mut rig).await;
        rig.write(&[1.0, 1.0]).await.unwrap();
        for relay in ["01026021", "01026020"] {
            controller.send(Frame::new(mid::RELAY, relay).bytes());
        }
        controller.script().stored.push(good(lost));
        assert_eq!(after(&mut rig, seconds(0.1)).await, Ok((expected, true, false, Some(10.0))));
        controller.tighten(good(lost));
        assert_eq!(shown(&mut rig).await, (lost, true, false, Some(10.0)));
    }
}

#[tokio::test(start_paused = true)]
async fn a_result_that_may_be_of_the_run_before_passes_no_part() {
    let (mut rig, controller) = connected("").await;
    let busy = |on| {
        controller.send(Frame::new(mid::RELAY, format!("0102602{}", u8::from(on))).bytes());
    };
    controller.tighten(good(1));
    shown(&mut rig).await;
    // In each run: the result that comes early in it, the one at its end, and what is then shown.
    for (early, at_end, expected) in [
        (None, None, (1, true)),
        (Some(2), None, (2, false)),
        (Some(3), Some(4), (4, true)),
        (None, None, (4, true)),
        (None, Some(6), (6, true)),
        (None, None, (6, true)),
        (None, Some(7), (7, false)),
        (None, Some(8), (8, true)),
    ] {
        rig.write(&[1.0, 1.0]).await.unwrap();
        busy(true);
        early.into_iter().for_each(|id| controller.tighten(good(id)));
        after(&mut rig, seconds(0.5)).await.unwrap();
        busy(false);
        at_end.into_iter().for_each(|id| controller.tighten(good(id)));
        let (id, ok, ..) = after(&mut rig, seconds(1.0)).await.unwrap();
        assert_eq!((id, ok), expected);
        rig.write(&[0.0, 1.0]).await.unwrap();
    }
}

#[tokio::test(start_paused = true)]
async fn one_lost_keep_alive_is_borne_and_a_silence_is_noticed_in_time() {
    let (mut rig, controller) = connected("").await;
    controller.script().quirks.push((mid::KEEP_ALIVE, Quirk::Ignores));
    after(&mut rig, seconds(5.0)).await.unwrap();
    controller.script().is_silent = true;
    assert!(after(&mut rig, seconds(1.55)).await.unwrap_err().contains("no answer to MID 9999"));
}

#[tokio::test(start_paused = true)]
async fn an_answer_after_twice_the_timeout_ends_no_run() {
    let (mut rig, controller) = connected("").await;
    let late = Quirk::Takes(seconds(1.0));
    controller.script().quirks.push((mid::ENABLE, late));
    rig.write(&[1.0, 1.0]).await.unwrap();
    controller.send(Frame::new(mid::RELAY, "01026021").bytes());
    shown(&mut rig).await;
    controller.script().quirks.push((mid::KEEP_ALIVE, late));
    after(&mut rig, seconds(3.0)).await.unwrap_err();
    sleep(seconds(0.5)).await;
    shown(&mut rig).await;
    assert_eq!(controller.heard(), [18, 43, 224, 218]);
}

#[tokio::test(start_paused = true)]
async fn a_result_that_is_damaged_anywhere_in_its_framing_is_taken_when_it_comes_again() {
    let (mut rig, controller) = connected("").await;
    let length = good(1).frame(mid::RESULT, 1).unwrap().bytes().len();
    for (id, (at, byte)) in
        (1..).zip([(0, b'9'), (1, b'0'), (5, b'x'), (20, b'7'), (length - 1, b'0')])
    {
        let mut damaged = good(id).frame(mid::RESULT, 1).unwrap().bytes();
        damaged[at] = byte;
        controller.send(damaged);
        assert_eq!(shown(&mut rig).await.0, id - 1);
        assert!(controller.heard().is_empty());
        controller.tighten(good(id));
        assert_eq!(shown(&mut rig).await, (id, true, false, Some(3.0)), "byte {at}");
        shown(&mut rig).await;
        assert_eq!(controller.heard(), [mid::RESULT_TAKEN]);
    }
}

#[tokio::test(start_paused = true)]
async fn a_blank_or_signed_field_costs_only_itself_and_never_reads_as_ok() {
    let (mut rig, controller) = connected("").await;
    rig.write(&[1.0, 1.0]).await.unwrap();
    // The first byte of each field, counted from 1 as in the specification.
    for (id, (at, text, expected)) in (1..).zip([
        (170, "-0012", (1, true, false, Some(-12.0))),
        (170, "  +12", (2, true, false, Some(12.0))),
        (170, "     ", (3, true, false, None)),
        (170, "1-2.0", (4, true, false, None)),
        (108, " ", (5, false, true, Some(3.0))),
        (91, "   ", (6, false, true, Some(3.0))),
        (177, "never", (7, true, false, Some(3.0))),
        (222, "          ", (7, false, false, None)),
    ]) {
        let mut bytes = good(id).frame(mid::RESULT, 1).unwrap().bytes();
        bytes[at - 1..][..text.len()].copy_from_slice(text.as_bytes());
        controller.send(bytes);
        assert_eq!(shown(&mut rig).await, expected, "{text:?} at {at}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_repeated_result_changes_nothing_but_a_new_one_with_an_old_id_is_shown() {
    let (mut rig, controller) = connected("").await;
    let nok = Tightening { statuses: [0, 0, 1].map(Some), ..good(5) };
    for (result, id, ok) in [
        (good(5), 5, true),
        (good(u32::MAX), u32::MAX, true),
        (good(5), u32::MAX, true),
        (nok, 5, false),
    ] {
        controller.tighten(result);
        assert_eq!(shown(&mut rig).await, (id, ok, false, Some(3.0)));
    }
    shown(&mut rig).await;
    assert_eq!(controller.heard(), [mid::RESULT_TAKEN; 4]);
}

#[tokio::test(start_paused = true)]
async fn a_result_of_another_program_or_with_a_fault_of_its_own_is_an_error() {
    let (mut rig, controller) = connected("reported_as: { 7: 1 }").await;
    rig.write(&[1.0, 7.0]).await.unwrap();
    let nok = |id, statuses: [u8; 3]| Tightening { statuses: statuses.map(Some), ..good(id) };
    for (result, error) in [
        (good(1), false),
        (Tightening { program: Some(7), ..good(2) }, true),
        (nok(3, [0, 0, 1]), false),
        (nok(4, [0, 1, 1]), true),
    ] {
        controller.tighten(result);
        assert_eq!(shown(&mut rig).await.2, error, "{result:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn missed_results_are_fetched_across_gaps_and_are_never_ok() {
    let (mut rig, controller) = tool("");
    controller.script().stored = vec![good(9)];
    assert_eq!(shown(&mut rig).await, (9, false, false, Some(3.0)));
    controller.tighten(good(10));
    shown(&mut rig).await;
    reconnect(&mut rig, &controller).await;
    assert_eq!(shown(&mut rig).await, (10, true, false, Some(3.0)), "nothing was missed");

    reconnect(&mut rig, &controller).await;
    controller.script().stored.extend([good(11), good(14)]);
    assert_eq!(after(&mut rig, seconds(0.2)).await, Ok((14, false, false, None)));
    let asked =
        |it: &Frame| frame::number::<u32>(&it.data).filter(|_| it.mid == mid::ASK_OLD_RESULT);
    assert_eq!(
        controller.script().heard.iter().filter_map(asked).collect::<Vec<_>>(),
        [0, 13, 12, 11]
    );
    for repeat in [good(11), good(14)] {
        controller.tighten(repeat);
        assert_eq!(shown(&mut rig).await, (14, false, false, None));
    }
}

#[tokio::test(start_paused = true)]
async fn a_missing_or_slow_backfill_keeps_no_tool_from_connecting_and_shows_nothing_late() {
    for quirk in [
        Quirk::Ignores,
        Quirk::Refuses(99),
        Quirk::Takes(seconds(0.7)),
        Quirk::Takes(seconds(10.0)),
    ] {
        let (mut rig, controller) = connected("").await;
        controller.tighten(good(1));
        shown(&mut rig).await;
        reconnect(&mut rig, &controller).await;
        controller.script().stored.push(good(2));
        controller.script().quirks.push((mid::ASK_OLD_RESULT, quirk));
        assert_eq!(
            after(&mut rig, seconds(12.0)).await,
            Ok((1, false, false, Some(3.0))),
            "{quirk:?}"
        );
        controller.tighten(good(3));
        assert_eq!(shown(&mut rig).await, (3, true, false, Some(3.0)));
        assert_eq!(controller.heard()[..6], CONNECTS);
    }
}

#[tokio::test(start_paused = true)]
async fn the_backoff_gets_back_in_to_a_tool_that_needs_quiet() {
    for (key, quiet, within) in [("", 15.0, 20.0), ("backoff: 31 s", 30.0, 35.0)] {
        let (mut rig, controller) = tool(key);
        let began = Instant::now();
        controller.script().needs_quiet = Some((seconds(quiet), began));
        while let Err(cause) = rig.poll().await {
            assert!(
                cause.contains("another client") && began.elapsed() < seconds(within),
                "{cause}"
            );
            sleep(rig.client.fair_pause().max(seconds(0.5))).await;
        }
        assert_eq!(rig.client.fair_pause(), Duration::ZERO);
    }
}

#[tokio::test(start_paused = true)]
async fn revision_999_is_taken_when_it_is_asked_for_or_is_the_only_one() {
    for key in ["revision: 999", ""] {
        let (mut rig, controller) = tool(key);
        controller.script().only_revision = Some(999);
        shown(&mut rig).await;
        let data = [
            "VIN                      ",
            "01",
            "007",
            "0004",
            "0002",
            "0",
            "111",
            "004120",
            "00090",
        ];
        let data = data.concat() + &"2026-01-02:03:04:05".repeat(2) + "0000000042";
        controller.send(Frame { revision: 999, ..Frame::new(mid::RESULT, data) }.bytes());
        assert_eq!(shown(&mut rig).await, (42, true, false, Some(90.0)));
    }
    let (mut rig, controller) = tool("revision: 2");
    controller.script().only_revision = Some(999);
    assert!(rig.poll().await.unwrap_err().contains("`revision`"));
}

#[test]
fn an_independent_codec_reads_each_revision_of_a_result_and_writes_it_the_same() {
    for revision in [1, 2] {
        let result = Tightening { program: Some(12), ..good(4_000_000_000) };
        let frame = result.frame(mid::RESULT, revision).unwrap();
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
