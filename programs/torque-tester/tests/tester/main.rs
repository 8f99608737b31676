//! The torque tester against its plant. Its scenarios cover the faults one by one.

mod checks;
mod handover;
mod no_allocation;
mod production;
mod reference;
mod sorting;
