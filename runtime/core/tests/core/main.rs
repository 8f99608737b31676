//! The parts of the author's API that need no scan.

mod blocks;
mod packml;
mod units;
mod values;
