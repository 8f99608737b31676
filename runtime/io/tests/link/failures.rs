use takt_core::{Quality, RuntimeAlarm, State};

use crate::device::{HOLDING, Reply};
use crate::rig::{A, IDLE, LINE, Rig};

/// Three counts, at the holding registers that `points` name.
fn counts(devices: &str, points: [&str; 3]) -> Rig {
    let chart = format!(
        "inputs: {{ x: {{ number: 1, type: count }}, y: {{ number: 2, type: count }}, z: {{ number: 3, type: count }} }}\n{IDLE}"
    );
    let [x, y, z] = points;
    Rig::new(
        &chart,
        &format!(
            "devices: {{ {devices} }}\ninputs: {{ x: {{ {x} }}, y: {{ {y} }}, z: {{ {z} }} }}"
        ),
    )
}

fn qualities(rig: &Rig) -> [Quality; 3] {
    [0, 1, 2].map(|index| rig.input(index).quality)
}

#[tokio::test(start_paused = true)]
async fn a_point_that_fails_costs_none_of_its_neighbours() {
    use RuntimeAlarm::{InputFailed, IoLost};
    let cases: [(_, _, _, _, &[_]); 4] = [
        (Reply::Exception(2), "holding: 1", Quality::Stale, State::Aborted, &[IoLost, InputFailed]),
        (
            Reply::Exception(2),
            "holding: 1, on_loss: warn",
            Quality::Stale,
            State::Execute,
            &[InputFailed],
        ),
        (Reply::Exception(4), "holding: 1", Quality::Invalid, State::Execute, &[InputFailed]),
        (Reply::Lost, "holding: 9, on_loss: warn", Quality::Stale, State::Execute, &[InputFailed]),
    ];
    for (reply, point, quality, state, alarms) in cases {
        let point = format!("device: a, {point}");
        let mut rig = counts(
            &format!("a: {{ {A} }}"),
            ["device: a, holding: 0", &point, "device: a, holding: 2"],
        );
        rig.start().await;
        let address = if reply == Reply::Lost { 9 } else { 1 };
        rig.a.behave(
            move |_, request| if request.reads(HOLDING, address) { reply } else { Reply::Normal },
        );
        for _ in 0..300 {
            rig.run(10).await;
            assert_eq!(
                [rig.input(0).quality, rig.input(2).quality],
                [Quality::Good; 2],
                "{reply:?}"
            );
        }
        rig.a.set(HOLDING, 2, 7);
        rig.run(250).await;
        assert_eq!((rig.input(1).quality, rig.input(2).value), (quality, 7.0), "{reply:?}");
        rig.assert_shows(state, alarms);
        rig.a.behave(|_, _| Reply::Normal);
        rig.run(1500).await;
        assert_eq!(qualities(&rig), [Quality::Good; 3]);
        let is_joined = rig.a.state().log.iter().rev().take(3).all(|request| request.count == 3);
        assert_eq!(is_joined, reply != Reply::Lost);
    }
}

#[tokio::test(start_paused = true)]
async fn a_device_whose_every_input_has_failed_is_lost() {
    let mut rig = counts(
        &format!("a: {{ {A} }}"),
        ["device: a, holding: 0", "device: a, holding: 1", "device: a, holding: 2"],
    );
    rig.start().await;
    rig.a.behave(|_, _| Reply::Exception(4));
    rig.run(500).await;
    rig.assert_shows(State::Aborted, &[RuntimeAlarm::IoLost, RuntimeAlarm::InputFailed]);
}

#[tokio::test(start_paused = true)]
async fn a_dead_unit_is_not_its_neighbours_silence() {
    for link in [A.to_string(), LINE.to_string(), format!("{A}, settle: 1 s")] {
        let dead = format!("{link}, on_loss: warn, timeout: 1 s");
        let devices = format!(
            "a: {{ {link}, lost_after: 500 ms }}, b: {{ {dead}, unit: 2 }}, c: {{ {dead}, unit: 255 }}"
        );
        let mut rig = counts(
            &devices,
            ["device: a, holding: 0", "device: b, holding: 0", "device: c, holding: 0"],
        );
        rig.start().await;
        rig.a.behave(|_, request| if request.unit == 1 { Reply::Normal } else { Reply::Lost });
        for _ in 0..3000 {
            rig.run(10).await;
            assert_eq!(rig.input(0).quality, Quality::Good, "{link}");
        }
        rig.assert_shows(State::Execute, &[RuntimeAlarm::IoMissing]);
        rig.a.state().log.clear();
        rig.run(30_000).await;
        let polls = rig.a.state().log.iter().filter(|request| request.unit == 1).count();
        assert!(polls > 2000, "{link}: the living unit has {polls} of 3000 polls");
    }
}

#[tokio::test(start_paused = true)]
async fn a_device_polled_once_a_day_is_read_once_a_day_and_not_lost_meanwhile() {
    let chart = format!("inputs: {{ level: {{ number: 1, type: count, slow: true }} }}\n{IDLE}");
    let map = format!(
        "devices: {{ a: {{ {A}, poll: 24 h }} }}\ninputs: {{ level: {{ device: a, holding: 0 }} }}"
    );
    let mut rig = Rig::new(&chart, &map);
    rig.start().await;
    rig.skip(std::time::Duration::from_secs(60 * 3600)).await;
    rig.assert_shows(State::Execute, &[]);
    assert_eq!((rig.a.state().log.len(), rig.input(0).quality), (3, Quality::Good));
}

#[tokio::test(start_paused = true)]
async fn words_that_are_no_value_of_their_signal_are_invalid_with_an_alarm_until_they_are() {
    let points = [
        "device: a, holding: 0, type: bcd16",
        "device: a, holding: 1, type: u64",
        "device: a, holding: 5",
    ];
    for (address, unfit, fitting, input) in [(0, 0x123a, 0x1239, 0), (1, 0x8000, 0x7fff, 1)] {
        let mut rig = counts(&format!("a: {{ {A} }}"), points);
        rig.start().await;
        for (word, quality) in [(unfit, Quality::Invalid), (fitting, Quality::Good)] {
            rig.a.set(HOLDING, address, word);
            rig.run(100).await;
            let mut expected = [Quality::Good; 3];
            expected[input] = quality;
            assert_eq!(qualities(&rig), expected);
            let is_active = rig
                .controller
                .context()
                .alarms
                .active()
                .contains(RuntimeAlarm::ValueDoesNotFit as u16);
            assert_eq!(is_active, quality == Quality::Invalid);
        }
        rig.assert_shows(State::Execute, &[RuntimeAlarm::ValueDoesNotFit]);
    }
}
