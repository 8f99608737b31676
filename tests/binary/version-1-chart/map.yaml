version: 1
devices: { rack: { driver: modbus-tcp, address: "127.0.0.1:1502" } }
inputs: { at_end: { device: rack, discrete: 0 } }
outputs: { push: { device: rack, coil: 0, safe: false } }
