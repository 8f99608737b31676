//! A copy of the torque tester's files in a scratch folder, and processes that run on it.

use std::fs;
use std::net::SocketAddr;
use std::os::fd::OwnedFd;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::net::{self, AddressFamily, SocketType};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

pub const SHIPPED: &str =
    concat!(env!("CARGO_MANIFEST_DIR"), "/programs/torque-tester/machine.yaml");
pub const MACHINE: &str = "machine.yaml";
pub const MAP: &str = "map.yaml";

pub struct Ran {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or(Value::Null)
    }
}

/// Killed when dropped.
pub struct Process(pub Child);

impl Process {
    pub fn terminate(mut self) -> Option<i32> {
        kill_process(Pid::from_child(&self.0), Signal::TERM).expect("a signal");
        self.0.wait().expect("an exit").code()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// A port that the system gives to nobody else while the socket lives. It does not listen, so a
/// twin can, and a client is refused until one does.
fn reserve_port() -> (u16, OwnedFd) {
    let reserve = || {
        let flags = net::SocketFlags::CLOEXEC;
        let socket = net::socket_with(AddressFamily::INET, SocketType::STREAM, flags, None)?;
        net::bind(&socket, &SocketAddr::from(([127, 0, 0, 1], 0)))?;
        net::sockopt::set_socket_reuseaddr(&socket, true)?;
        let address = SocketAddr::try_from(net::getsockname(&socket)?)?;
        rustix::io::Result::Ok((address.port(), socket))
    };
    reserve().expect("a port")
}

pub struct Rig {
    folder: tempfile::TempDir,
    reserved_ports: Vec<OwnedFd>,
}

impl Rig {
    pub fn new() -> Self {
        let rig =
            Self { folder: tempfile::tempdir().expect("a folder"), reserved_ports: Vec::new() };
        let map = Path::new(env!("CARGO_MANIFEST_DIR")).join("io-maps/torque-tester.yaml");
        fs::copy(SHIPPED, rig.path(MACHINE))
            .and_then(|_| fs::copy(map, rig.path(MAP)))
            .expect("copies");
        rig.edit(MACHINE, "../../io-maps/torque-tester.yaml", MAP);
        rig
    }

    /// With short cycles, patience for a loaded host, and free ports. Gives the rack's and the tool's.
    pub fn live() -> (Self, [u16; 2]) {
        let mut rig = Self::new();
        let ports = [reserve_port(), reserve_port()].map(|(port, socket)| {
            rig.reserved_ports.push(socket);
            port
        });
        rig.edit(MAP, ":1502\"", &format!(":{}\"", ports[0]));
        rig.edit(MAP, ":1503\"", &format!(":{}\"", ports[1]));
        rig.edit(MAP, "timeout: 250 ms, lost_after: 500 ms", "timeout: 2 s, lost_after: 2 s");
        rig.edit(
            MACHINE,
            "budget: 2 ms",
            "budget: 10 ms, overruns_to_fault: 1000, watchdog: 30 s, priority: 0",
        );
        rig.edit(MACHINE, "index_speed: 0.1 m/s", "index_speed: 0.25 m/s");
        rig.edit(
            MACHINE,
            "\nmachine:",
            "\nplant: { welds: good, welder_period: 2 s }\nmachine:\n  master_check: false",
        );
        (rig, ports)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).expect("a file")
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).expect("a file");
    }

    pub fn edit(&self, name: &str, from: &str, to: &str) {
        assert!(self.read(name).contains(from), "{from}");
        self.write(name, self.read(name).replace(from, to));
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_takt"));
        command.args(arguments).current_dir(self.folder.path()).env_remove("TAKT_STATE_DIR");
        command
    }

    pub fn takt(&self, arguments: &[&str]) -> Ran {
        let output = self.command(arguments).output().expect("takt");
        let text = |bytes| String::from_utf8(bytes).expect("UTF-8");
        Ran { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }

    pub fn spawn(&self, arguments: &[&str]) -> Process {
        Process(self.command(arguments).stderr(Stdio::null()).spawn().expect("takt"))
    }

    pub fn daemon(&self, options: &[&str]) -> Process {
        let daemon = self.spawn(&[&["run", MACHINE, "--modbus", "127.0.0.1:0"], options].concat());
        self.wait_for(|status| status["connected"] == true);
        daemon
    }

    #[track_caller]
    pub fn until(&self, mut reached: impl FnMut() -> bool) {
        let deadline = Instant::now() + Duration::from_secs(90);
        while !reached() {
            assert!(Instant::now() < deadline, "not reached");
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    /// Gives the first status that meets `reached`.
    #[track_caller]
    pub fn wait_for(&self, reached: impl Fn(&Value) -> bool) -> Value {
        let deadline = Instant::now() + Duration::from_secs(90);
        loop {
            let status = self.takt(&["ctl", "status", "--json"]).json()["machines"][0].clone();
            if reached(&status) {
                return status;
            }
            assert!(Instant::now() < deadline, "{status}");
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    pub fn parts(&self) -> Vec<Value> {
        self.takt(&["parts"])
            .out
            .lines()
            .map(|line| serde_json::from_str(line).expect("JSON"))
            .collect()
    }
}
