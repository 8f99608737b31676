//! Holds the source to the rules of `docs/architecture.md`.

#![cfg(test)]

mod circles;
mod layers;
mod modules;
mod workspace;
