//! `takt iec check` and `takt iec run` without the rest of Takt, which builds in a fraction of the
//! time: `cargo run -p takt-iec --example iec -- iec check plant.st`.

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

use takt_iec::commands::{self, RunError};
use takt_iec::syntax::Dialect;
use takt_iec::trace::Scans;

fn main() -> ExitCode {
    let mut arguments = std::env::args().skip(1).skip_while(|word| word == "iec");
    let is_check = arguments.next().is_some_and(|command| command == "check");
    let (mut paths, mut dialect, mut scans, mut watch, mut json) =
        (Vec::new(), None, Scans::Count(1), Vec::new(), false);
    while let Some(argument) = arguments.next() {
        let mut value = || arguments.next().expect("the option needs a value");
        match argument.as_str() {
            "--json" => json = true,
            "--dialect" => {
                dialect =
                    Some(if value() == "matiec" { Dialect::Matiec } else { Dialect::Standard })
            }
            "--scans" => scans = Scans::Count(value().parse().expect("--scans takes a number")),
            "--inputs" => scans = Scans::Trace(value().into()),
            "--watch" => watch.push(value()),
            _ => paths.push(PathBuf::from(argument)),
        }
    }
    if is_check {
        let checked = commands::check(&paths, dialect, &[]);
        eprintln!("{}", checked.diagnostics());
        println!("{}", if json { checked.json().to_string() } else { checked.summary() });
        return ExitCode::from(u8::from(!checked.is_good()));
    }
    match commands::run(
        (&paths, dialect, &[]),
        (&scans, &watch),
        |warnings| eprintln!("{warnings}"),
        io::stdout(),
    ) {
        Ok(()) => return ExitCode::SUCCESS,
        Err(RunError::Faults(faults)) => eprintln!("{faults}"),
        Err(RunError::Output(error)) => eprintln!("{error}"),
    }
    ExitCode::FAILURE
}
