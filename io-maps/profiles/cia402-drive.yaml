# A drive with the CiA 402 status and control words, in velocity mode. The bits are the standard's.
# The addresses are those that published register lists give for Schneider Electric's Altivar range:
# ETA 3201, LCR 3204, CMD 8501, LFRD 8602 and RFRD 8604. Not tried on a drive: check them in its manual.
# The speed reference is written before the control word that starts the drive.
version: 1
device: { baud: 19200, parity: even, refresh: 1 s }
points:
  ready_to_switch_on: { holding: 3201, bit: 0 }
  switched_on:        { holding: 3201, bit: 1 }
  operation_enabled:  { holding: 3201, bit: 2 }
  fault:              { holding: 3201, bit: 3 }
  voltage_enabled:    { holding: 3201, bit: 4 }
  no_quick_stop:      { holding: 3201, bit: 5 }
  switch_on_disabled: { holding: 3201, bit: 6 }
  warning:            { holding: 3201, bit: 7 }
  remote:             { holding: 3201, bit: 9 }
  target_reached:     { holding: 3201, bit: 10 }
  limit_active:       { holding: 3201, bit: 11 }
  current:            { holding: 3204, type: u16, scale: 0.1, unit: A }
  speed:              { holding: 8604, type: i16, unit: rpm }
  switch_on:          { holding: 8501, bit: 0 }
  enable_voltage:     { holding: 8501, bit: 1 }
  release_quick_stop: { holding: 8501, bit: 2 }
  enable_operation:   { holding: 8501, bit: 3 }
  fault_reset:        { holding: 8501, bit: 7 }
  halt:               { holding: 8501, bit: 8 }
  speed_reference:    { holding: 8602, type: i16, unit: rpm }
