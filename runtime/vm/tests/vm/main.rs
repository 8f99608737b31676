//! The machine, through its public interface.

mod blocks;
mod build;
mod functions;
mod limits;
mod pointers;
mod random;
