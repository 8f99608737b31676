//! `takt ctl watch`: the watch table on a terminal.

use std::io::{IsTerminal, stdout};
use std::time::Duration;

use serde_json::Value;

use crate::outcome::{Failure, Outcome};
use crate::output::print;
use crate::table::{aligned, plain};

const REFRESH: Duration = Duration::from_millis(250);
const CLEAR_SCREEN: &str = "\x1b[H\x1b[2J";

/// Draws the table again and again on a terminal, and prints it once anywhere else.
pub(crate) fn run(ask: impl Fn() -> Result<Value, Failure>) -> Outcome {
    if !stdout().is_terminal() {
        return Ok(print(table(&ask()?))?);
    }
    loop {
        print(format!("{CLEAR_SCREEN}{}", table(&ask()?)))?;
        std::thread::sleep(REFRESH);
    }
}

fn table(reply: &Value) -> String {
    let row = |variable: &Value| {
        let cell = |key: &str, absent| {
            variable[key].as_str().unwrap_or(absent).replace(char::is_control, " ")
        };
        vec![cell("path", ""), cell("text", "unknown"), cell("type", ""), cell("address", "")]
    };
    let header = ["variable", "value", "type", "address"].map(String::from).to_vec();
    let rows: Vec<_> = [header]
        .into_iter()
        .chain(reply["variables"].as_array().into_iter().flatten().map(row))
        .collect();
    let more =
        if reply["more"] == true { "\nThere are more: name those that you want." } else { "" };
    format!("{}, scan {}\n{}{more}", plain(&reply["state"]), reply["scan"], aligned(&rows))
}
