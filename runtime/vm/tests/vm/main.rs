//! The machine, through its public interface.
#![cfg(test)]

mod blocks;
mod build;
mod functions;
mod limits;
mod pointers;
mod random;
