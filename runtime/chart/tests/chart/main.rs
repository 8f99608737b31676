//! Charts as users write them, loaded from files and scanned by the engine.

mod acting;
mod blocks;
mod loading;
mod rig;
mod sequence;
mod sorting;
