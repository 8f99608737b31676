//! Takt's field drivers, and the device side that a twin serves.
