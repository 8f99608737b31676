//! The range of validity that every Takt formula states and enforces.
