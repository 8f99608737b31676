version: 1
devices:
  reader: { driver: modbus-tcp, address: "127.0.0.1:1502", order: CDAB, lost_after: 60 s }
inputs:
  present:   { device: reader, discrete: 0 }
  code:      { device: reader, input_register: 0, type: text, length: 24, invalid: NOREAD }
  id:        { device: reader, input_register: 12, type: u64 }
  lot:       { device: reader, input_register: 16, type: bcd32 }
  trim[0]:   { device: reader, input_register: 18, type: i16, bits: 0..5 }
  trim[1]:   { device: reader, input_register: 18, type: i16, bits: 6..11 }
  pieces:    { device: reader, input_register: 19, type: i64 }
outputs:
  print:     { device: reader, holding: 0, type: text, length: 20, safe: "" }
  echo:      { device: reader, holding: 10, type: u64, safe: 18446744073709551615 }
