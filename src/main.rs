//! The `takt` daemon with the bundled machines.

fn main() {}
