# yaml-language-server: $schema=schemas/io-map.json
version: 1
devices:
  rack: { driver: modbus-tcp, address: "127.0.0.1:1502", unit: 1, timeout: 250 ms }
inputs:
  guard_closed: { device: rack, discrete: 0 }
  part_present: { device: rack, discrete: 1 }
  probe_down:   { device: rack, discrete: 2 }
  probe_up:     { device: rack, discrete: 3 }
  gate_at_ok:   { device: rack, discrete: 4 }
  gate_at_nok:  { device: rack, discrete: 5 }
  ok_chute:     { device: rack, discrete: 6 }
  nok_chute:    { device: rack, discrete: 7 }
  gauge:        { device: rack, input_register: 0, scale: 0.001, unit: mm }
outputs:
  feed:       { device: rack, coil: 0, safe: false }
  probe:      { device: rack, coil: 1, safe: false }
  gate_to_ok: { device: rack, coil: 2, safe: false }
  eject:      { device: rack, coil: 3, safe: false }
