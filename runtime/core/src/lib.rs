//! What a Takt program's author sees: signals, setpoints, checks, timers, PackML and part tracking.
