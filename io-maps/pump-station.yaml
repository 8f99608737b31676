version: 1
devices:
  rack: { driver: modbus-tcp, address: "127.0.0.1:1508", unit: 1, timeout: 250 ms }
inputs:
  level:      { device: rack, input_register: 0, scale: 0.001, unit: m, invalid: 0xFFFF }
  high_float: { device: rack, discrete: 0, debounce: 500 ms }
  low_float:  { device: rack, discrete: 1, debounce: 500 ms }
  auto_1:     { device: rack, discrete: 2 }
  healthy_1:  { device: rack, discrete: 3 }
  running_1:  { device: rack, discrete: 4 }
  auto_2:     { device: rack, discrete: 5 }
  healthy_2:  { device: rack, discrete: 6 }
  running_2:  { device: rack, discrete: 7 }
outputs:
  run_1:  { device: rack, coil: 0, safe: false }
  run_2:  { device: rack, coil: 1, safe: false }
  beacon: { device: rack, coil: 2, safe: true }
