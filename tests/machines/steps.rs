//! HMIs and records know a step by its number and name, so those in `steps.txt` never change.

use takt_core::{Blueprint, Label};

pub fn keep_their_numbers(blueprint: &Blueprint) {
    let mut programs = include_str!("steps.txt").lines().filter_map(|line| line.split_once(": "));
    let (_, released) = programs.find(|(name, _)| *name == blueprint.name).expect("its line");
    for (number, name) in released.split(", ").map(|step| step.split_once(' ').expect("a step")) {
        let step = Label::numbered(&blueprint.steps, number.parse().expect("a number"));
        assert_eq!(step.map(|step| step.name.as_str()), Some(name));
    }
}
