version: 1
devices:
  rack: { driver: modbus-tcp, address: "127.0.0.1:1560", unit: 1, timeout: 250 ms }
inputs:
  estop_ok:     { device: rack, discrete: 0 }
  guard_closed: { device: rack, discrete: 1 }
  part_present: { device: rack, discrete: 2 }
  clamp_closed: { device: rack, discrete: 3 }
  clamp_open:   { device: rack, discrete: 4 }
  gate_at_ok:   { device: rack, discrete: 5 }
  gate_at_nok:  { device: rack, discrete: 6 }
  ok_chute:     { device: rack, discrete: 7 }
  nok_chute:    { device: rack, discrete: 8 }
  air:          { device: rack, input_register: 0, scale: 0.001, unit: bar }
  pressure:     { device: rack, input_register: 1, scale: 0.1, unit: mbar, invalid: 0xFFFF }
outputs:
  feed:        { device: rack, coil: 0, safe: false }
  close_clamp: { device: rack, coil: 1, safe: false }
  open_clamp:  { device: rack, coil: 2, safe: false }
  shut_vent:   { device: rack, coil: 3, safe: false }
  fill:        { device: rack, coil: 4, safe: false }
  gate_to_ok:  { device: rack, coil: 5, safe: false }
  eject:       { device: rack, coil: 6, safe: false }
  fault_lamp:  { device: rack, coil: 7, safe: true }
  reference_leak: { device: rack, coil: 8, safe: false }
  regulator:   { device: rack, holding: 0, scale: 0.001, unit: bar, safe: 0 }
