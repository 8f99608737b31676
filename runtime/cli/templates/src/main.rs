//! A height gauge: a probe measures each part, and a gate sorts it.

mod plant;
mod program;
mod sequence;
mod signals;

fn main() -> std::process::ExitCode {
    takt_cli::main(takt_cli::Programs::default().with_plant::<plant::GaugePlant>())
}
