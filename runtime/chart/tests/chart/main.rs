//! Charts as users write them, loaded from files and scanned by the engine.

mod acting;
mod blocks;
mod loading;
mod manual;
mod rig;
mod rungs;
mod sequence;
mod sorting;
mod structured_text;
mod typed;
mod watched;
