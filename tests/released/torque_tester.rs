//! A daemon with the torque tester as it was released.

fn main() -> std::process::ExitCode {
    takt_cli::main(takt_cli::Programs::default().with_plant::<takt_released::TorqueTesterPlant>())
}
