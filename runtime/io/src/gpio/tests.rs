use std::fs;
use std::path::Path;

use super::hardware_pwm::HardwarePwm;
use super::software_pwm::SoftwarePwm;
use super::*;
use crate::device_client::rig::device;

/// A chip that notes what is done to it. Each reading of an input is one more than the last.
#[derive(Clone)]
struct Fake {
    name: &'static str,
    log: Arc<Mutex<Vec<String>>>,
    /// Held to make the chip's reads block.
    bus: Arc<Mutex<()>>,
}

struct FakeLine {
    chip: Fake,
    line: String,
    count: u32,
}

impl Fake {
    fn new(name: &'static str) -> Self {
        Self { name, log: Arc::default(), bus: Arc::default() }
    }

    fn take(&self, line: &str, how: &str) -> Box<FakeLine> {
        lock(&self.log).push(format!("take {line} {how}"));
        Box::new(FakeLine { chip: self.clone(), line: line.into(), count: 0 })
    }

    fn done(&self) -> Vec<String> {
        std::mem::take(&mut lock(&self.log))
    }

    fn board(&self, points: &str) -> Board {
        Board::new(&device("driver: gpio, chip: fake", points), self.clone())
    }
}

impl Chip for Fake {
    fn name(&self) -> String {
        self.name.into()
    }

    fn input(&self, pin: &Pin, _: Duration) -> Result<Box<dyn Input>, LineError> {
        Ok(self.take(&pin.line, "in"))
    }

    fn output(&self, pin: &Pin, first: u16) -> Result<Box<dyn Output>, LineError> {
        Ok(self.take(&pin.line, &format!("at {first}")))
    }

    fn peek(&self, _: &Pin) -> Result<bool, LineError> {
        Ok(false)
    }
}

impl Input for FakeLine {
    fn get(&mut self) -> Result<u32, LineError> {
        drop(lock(&self.chip.bus));
        self.count += 1;
        if self.line == "broken" {
            Err(LineError::System("no such line".into()))
        } else {
            Ok(self.count)
        }
    }
}

impl Output for FakeLine {
    fn set(&mut self, word: u16) -> Result<(), LineError> {
        lock(&self.chip.log).push(format!("set {} {word}", self.line));
        Ok(())
    }
}

impl Drop for FakeLine {
    fn drop(&mut self) {
        lock(&self.chip.log).push(format!("release {}", self.line));
    }
}

#[tokio::test]
async fn a_reload_releases_no_line_and_a_counter_counts_on() {
    let chip = Fake::new("reloaded");
    for (counter, count, expected) in [
        ("count: rising", 1, &["take 2 at 1", "take 1 in"][..]),
        ("count: rising", 2, &["set 2 1"]),
        ("count: both", 3, &["set 2 1", "release 1", "take 1 in"]),
    ] {
        let points = format!(
            "inputs:\n  n: {{ pin: 1, {counter} }}\noutputs:\n  q: {{ pin: 2, safe: true }}\n"
        );
        let (mut board, safe) = (chip.board(&points), &[vec![1]]);
        board.write(&mut Demand { words: safe, safe, is_aborted: &mut || false }).await.unwrap();
        assert_eq!(board.poll().await.unwrap(), [(0, vec![0, count])]);
        drop(board);
        assert_eq!(chip.done(), expected);
    }
}

#[tokio::test]
async fn an_input_that_fails_costs_only_itself() {
    let chip = Fake::new("partly broken");
    let mut board = chip.board("inputs:\n  a: { pin: broken }\n  b: { pin: 1 }\n");
    assert_eq!(board.poll().await.unwrap(), [(1, vec![1])]);
    let cause = chip.board("inputs:\n  a: { pin: broken }\n").poll().await.unwrap_err();
    assert_eq!(cause.to_string(), "reading pin broken for a: no such line");
}

#[tokio::test(start_paused = true)]
#[expect(clippy::await_holding_lock, reason = "the chip is to block meanwhile")]
async fn a_chip_that_blocks_fails_its_board_and_does_not_hold_the_runtime() {
    let chip = Fake::new("blocked");
    let mut board = chip.board("inputs:\n  a: { pin: 1 }\n");
    let _blocked = lock(&chip.bus);
    assert!(matches!(board.poll().await, Err(GpioError::Hangs)));
    drop(board);
}

#[test]
fn software_pulses_end_within_the_call() {
    let chip = Fake::new("pulsed");
    let mut pwm = SoftwarePwm::start(chip.take("1", "at 1"), 100.0, 0x8000).unwrap();
    while !["set 1 0", "set 1 1"].iter().all(|edge| lock(&chip.log).iter().any(|it| it == edge)) {
        std::thread::sleep(Duration::from_millis(1));
    }
    for (duty, level) in [(u16::MAX, "set 1 1"), (0, "set 1 0")] {
        pwm.set(duty).unwrap();
        assert_eq!(chip.done().last().unwrap(), level);
    }
    pwm.set(0xfff0).unwrap();
    drop(pwm);
    assert!(chip.done().ends_with(&["set 1 0".into(), "release 1".into()]));
}

/// A chip of this device in sysfs, whose channel 0 has this period, duty cycle and `enable`.
fn pwm_chip(chips: &Path, number: u8, device: &str, state: [&str; 3]) -> impl Fn() -> [String; 3] {
    let channel = chips.join(format!("pwmchip{number}/pwm0"));
    fs::create_dir_all(&channel).unwrap();
    std::os::unix::fs::symlink(format!("../../../{device}"), channel.with_file_name("device"))
        .unwrap();
    let files = ["period", "duty_cycle", "enable"].map(|name| channel.join(name));
    files.iter().zip(state).for_each(|(file, text)| fs::write(file, format!("{text}\n")).unwrap());
    move || files.each_ref().map(|file| fs::read_to_string(file).unwrap())
}

#[test]
fn the_headers_pwm_chip_is_found_by_its_device_and_never_the_fans() {
    let chips = tempfile::tempdir().unwrap();
    let fan = pwm_chip(chips.path(), 0, "1f0009c000.pwm", ["0"; 3]);
    let start = || HardwarePwm::start(chips.path(), 0, 100.0, false, 0);
    assert!(start().err().unwrap().to_string().ends_with("has pwmchip0 (1f0009c000.pwm)"));
    let header = pwm_chip(chips.path(), 7, "1f00098000.pwm", ["0"; 3]);
    start().unwrap().set(13_107).unwrap();
    assert_eq!(
        (header(), fan()),
        (["10000000", "2000000", "1"].map(String::from), ["0\n"; 3].map(String::from))
    );
}

#[test]
fn a_pwm_channel_that_runs_at_its_safe_level_is_not_written() {
    let chips = tempfile::tempdir().unwrap();
    let files = pwm_chip(chips.path(), 0, "fe20c000.pwm", ["10000000", "10000000", "1"]);
    HardwarePwm::start(chips.path(), 0, 100.0, true, 0).unwrap();
    // Takt writes no line end.
    assert_eq!(files(), ["10000000\n", "10000000\n", "1\n"]);
    HardwarePwm::start(chips.path(), 0, 200.0, true, 0).unwrap();
    assert_eq!(files(), ["5000000", "5000000", "1\n"]);
}
