//! What every bundled machine must do, shown in virtual time on its shipped files.

mod allocation;
mod code_reader;
mod diagram;
mod ideal_cycle;
mod leak_tester;
mod mutants;
mod production;
mod pump_station;
mod replay;
mod scenarios;
mod starting;
mod steps;
mod typed_values;

use std::path::PathBuf;
use std::sync::Arc;

use takt_config::{Files, MachineFile, Site};
use takt_core::{Blueprint, Plant, Program};

fn repository() -> PathBuf {
    env!("CARGO_MANIFEST_DIR").into()
}

fn shipped<T: Plant>() -> MachineFile {
    let blueprint = Arc::new(Blueprint::with_plant::<T>().expect("declarations"));
    let file = repository().join("programs").join(T::Program::NAME).join("machine.yaml");
    let site = Site::load(Files::Disk, &[file], &[blueprint]);
    site.unwrap_or_else(|faults| panic!("{faults}")).machines.remove(0)
}

/// `parts` of the recipe named are made in each soak.
macro_rules! machine {
    ($module:ident, $plant:ty, $recipe:expr, $parts:expr) => {
        mod $module {
            use super::*;

            #[test]
            fn its_scenarios_pass_and_trip_every_alarm_and_reason() {
                scenarios::pass_and_cover(&shipped::<$plant>());
            }

            #[test]
            fn it_soaks_with_no_escape_no_false_reject_and_no_damage() {
                production::soak(shipped::<$plant>(), $recipe, $parts);
            }

            #[test]
            fn no_command_or_jog_at_any_moment_lets_a_bad_part_through_or_does_damage() {
                production::meddle(shipped::<$plant>(), $recipe);
            }

            #[test]
            fn under_faults_nothing_escapes_in_silence() {
                production::soak_with_faults(shipped::<$plant>(), $recipe, $parts);
            }

            #[test]
            fn its_recordings_replay_from_any_snapshot() {
                replay::is_identical(shipped::<$plant>(), $recipe);
            }

            #[test]
            fn its_scan_never_allocates() {
                allocation::none_in_a_scan(shipped::<$plant>(), $recipe);
            }

            #[test]
            fn its_steps_keep_their_numbers() {
                steps::keep_their_numbers(&shipped::<$plant>().blueprint);
            }

            #[test]
            fn its_page_shows_the_states_of_its_code() {
                diagram::matches_page(&shipped::<$plant>().blueprint.name);
            }
        }
    };
}

machine!(torque_tester, takt_torque_tester::TorqueTesterPlant, None, 250);

machine!(friction_welder, takt_friction_welder::FrictionWelderPlant, None, 100);
machine!(lock_endurance, takt_lock_endurance::LockEndurancePlant, Some("short"), 100);
machine!(line_loader, takt_line_loader::LineLoaderPlant, None, 250);
machine!(bale_loader, takt_bale_loader::BaleLoaderPlant, None, 60);
