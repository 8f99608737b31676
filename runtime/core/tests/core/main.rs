//! The parts of the author's API that need no engine.

mod blocks;
mod packml;
mod sequences;
mod units;
mod values;
