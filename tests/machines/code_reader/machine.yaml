version: 1
name: code-reader-1
program: chart.yaml
scan: { period: 10 ms }
io_map:
  devices: { reader: { driver: modbus-tcp, address: "127.0.0.1:1502" } }
  inputs:
    present: { device: reader, discrete: 0 }
    barcode: { device: reader, input_register: 0, type: u64 }
    lot:     { device: reader, input_register: 4, type: text, length: 8 }
  outputs:
    eject: { device: reader, coil: 0, safe: false }
    shown: { device: reader, holding: 0, type: text, length: 12, safe: "" }
