//! Maps, drivers and the twin, over loopback.

mod drivers;
mod map;
mod noise;
mod pump;
mod twin;
