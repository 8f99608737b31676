//! The soak, with a small sorter.

mod sorter;
