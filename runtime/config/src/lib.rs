//! Takt's files as validated, typed values, with diagnostics.
