//! The `takt` daemon with the bundled machines.

use takt_cli::Programs;
use takt_torque_tester::TorqueTesterPlant;

macro_rules! bundled {
    ($($path:literal),*) => { &[$(($path, include_str!(concat!("../", $path)))),*] };
}

fn main() -> std::process::ExitCode {
    let torque_tester =
        bundled!["programs/torque-tester/machine.yaml", "io-maps/torque-tester.yaml"];
    takt_cli::main(
        Programs::default()
            .with_plant::<TorqueTesterPlant>()
            .with_demo("torque-tester", torque_tester),
    )
}
