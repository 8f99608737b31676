//! The engine, with a small program that does what its input tells it.

mod controller;
mod press;
mod recorder;
mod threads;
