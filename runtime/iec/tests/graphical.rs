//! LD, FBD, SFC and IL, from their files to their behaviour and their drawings.
#![allow(clippy::unwrap_used)]

mod graphical {
    mod blocks;
    mod charts;
    mod codesys;
    mod drawings;
    mod instruction_list;
    mod ladder;
    mod projects;
    mod refusals;
    mod sheet;
    mod warnings;
}
