//! Takt's scan, in real and virtual time.
