version: 1
devices:
  rack: { driver: modbus-tcp, address: "127.0.0.1:1502", unit: 1, timeout: 250 ms }
inputs:
  start: { device: rack, discrete: 0 }
  stop:  { device: rack, discrete: 1, active_low: true }   # wired normally closed
  eye:   { device: rack, discrete: 2 }
outputs:
  motor: { device: rack, coil: 0, safe: false }
