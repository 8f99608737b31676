version: 1
devices: { rack: { driver: modbus-tcp, address: "127.0.0.1:1502", lost_after: 10 s } }
inputs:
  code: { device: rack, input_register: 0, type: u32 }
  size: { device: rack, input_register: 2 }
  height: { device: rack, input_register: 3, scale: 0.01, unit: mm }
  sensed: { device: rack, discrete: 0 }
outputs:
  push: { device: rack, coil: 0, safe: false }
  echo: { device: rack, holding: 0, type: u32, safe: 7 }
  lane: { device: rack, holding: 2, safe: 0 }
