//! Takt's operator interfaces: one tag table and one command queue.
