version: 1
devices:
  rack: { driver: modbus-tcp, address: "127.0.0.1:1502" }
inputs:
  present:   { device: rack, discrete: 0 }
  done:      { device: rack, discrete: 1 }
  height_in: { device: rack, input_register: 0, unit: mm }
outputs:
  request: { device: rack, coil: 0, safe: false }
  to_ok:   { device: rack, coil: 1, safe: false }
  eject:   { device: rack, coil: 2, safe: false }
