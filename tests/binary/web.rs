//! A simulated torque tester on ports that the test knows, and a client of its web API.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use serde_json::Value;

use crate::rig::{MACHINE, Process, Rig};

pub const TESTER: &str = "/api/v1/machines/nut-test-1";

pub struct Served {
    pub process: Process,
    pub modbus: u16,
    http: u16,
}

impl Served {
    pub fn start(rig: &Rig, options: &[&str]) -> Self {
        let listeners = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").expect("a port"));
        let [modbus, http] = listeners.map(|it| it.local_addr().expect("an address"));
        let [at_modbus, at_http] = [modbus, http].map(|address| address.to_string());
        let run = ["run", MACHINE, "--sim", "--modbus", &at_modbus, "--http", &at_http];
        let process = rig.spawn(&[&run, options].concat());
        rig.wait_for(|status| status["connected"] == true);
        Self { process, modbus: modbus.port(), http: http.port() }
    }

    /// The status and the body of the reply. A request with a body is a POST.
    pub fn ask(&self, path: &str, token: Option<&str>, body: Option<Value>) -> (u16, String) {
        let method = if body.is_some() { "POST" } else { "GET" };
        let token = token.map(|token| format!("Authorization: Bearer {token}\r\n"));
        let (token, body) = (token.unwrap_or_default(), body.map(|body| body.to_string()));
        let body = body.unwrap_or_default();
        let head = format!("Host: localhost\r\n{token}Content-Length: {}\r\n", body.len());
        let mut stream = TcpStream::connect(("127.0.0.1", self.http)).expect("HTTP");
        let (request, mut reply) =
            (format!("{method} {path} HTTP/1.0\r\n{head}\r\n{body}"), String::new());
        stream.write_all(request.as_bytes()).expect("a request");
        stream.read_to_string(&mut reply).expect("a reply");
        let (head, body) = reply.split_once("\r\n\r\n").expect("a head");
        (head[9..12].parse().expect("a status"), body.into())
    }

    pub fn get(&self, path: &str) -> String {
        let (status, body) = self.ask(path, None, None);
        assert_eq!(status, 200, "{path}: {body}");
        body
    }

    /// Gives the status.
    pub fn act(&self, action: &str, token: &str, body: Value) -> u16 {
        self.ask(&format!("{TESTER}/{action}"), Some(token), Some(body)).0
    }
}

impl Rig {
    /// What `takt events` finds with these options.
    pub fn search(&self, options: &[&str]) -> Vec<Value> {
        let found = self.takt(&[&["events"], options].concat());
        assert_eq!(found.code, Some(0), "{}", found.err);
        found.out.lines().map(|line| serde_json::from_str(line).expect("JSON")).collect()
    }

    /// Waits for so many events of a kind, and gives them.
    #[track_caller]
    pub fn await_events(&self, kind: &str, count: usize) -> Vec<Value> {
        self.until(|| self.search(&["--kind", kind]).len() >= count);
        self.search(&["--kind", kind])
    }
}
