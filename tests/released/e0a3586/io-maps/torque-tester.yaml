# The torque tester on Modbus TCP. The addresses are generic: change them to suit your devices.
version: 1
devices:
  rack: { driver: modbus-tcp, address: "127.0.0.1:1502", unit: 1, timeout: 250 ms, lost_after: 500 ms }
  tool: { driver: modbus-tcp, address: "127.0.0.1:1503", unit: 1, timeout: 250 ms, lost_after: 500 ms }

inputs:
  estop_ok:        { device: rack, discrete: 0 }
  guard_closed:    { device: rack, discrete: 1 }
  lift_up:         { device: rack, discrete: 2 }
  lift_down:       { device: rack, discrete: 3 }
  in_position:     { device: rack, discrete: 4 }
  part_at_load:    { device: rack, discrete: 5 }
  part_at_test:    { device: rack, discrete: 6 }
  part_placed:     { device: rack, discrete: 7 }
  master_placed:   { device: rack, discrete: 8 }
  diverter_at_ok:  { device: rack, discrete: 9 }
  diverter_at_nok: { device: rack, discrete: 10 }
  ok_chute:        { device: rack, discrete: 11 }
  nok_chute:       { device: rack, discrete: 12 }
  ok_rack_full:    { device: rack, discrete: 13 }
  nok_rack_full:   { device: rack, discrete: 14 }
  air:             { device: rack, input_register: 0, type: u16, scale: 0.001, unit: bar }
  part_id:         { device: rack, input_register: 1, type: u32 }
  tool_busy:       { device: tool, input_register: 0, bit: 0 }
  tool_error:      { device: tool, input_register: 0, bit: 1 }
  result_id:       { device: tool, input_register: 1, type: u32 }
  peak_torque:     { device: tool, input_register: 3, type: f32, unit: N·m }
  angle:           { device: tool, input_register: 5, type: i16, scale: 0.1, unit: deg, invalid: 0x8000 }
  torque_min:      { device: tool, input_register: 6, type: u16, scale: 0.01, unit: N·m }
  torque_max:      { device: tool, input_register: 7, type: u16, scale: 0.01, unit: N·m }
  angle_max:       { device: tool, input_register: 8, type: u16, scale: 0.1, unit: deg }

outputs:
  lift:            { device: rack, coil: 0, safe: false }
  index:           { device: rack, coil: 1, safe: false }
  divert_ok:       { device: rack, coil: 2, safe: false }
  eject:           { device: rack, coil: 3, safe: false }
  ready_for_part:  { device: rack, coil: 4, safe: false }
  master_wanted:   { device: rack, coil: 5, safe: false }
  ok_lamp:         { device: rack, coil: 6, safe: false }
  nok_lamp:        { device: rack, coil: 7, safe: false }
  oiler:           { device: rack, coil: 8, safe: false }
  index_speed:     { device: rack, holding: 0, type: u16, scale: 0.1, unit: mm/s, safe: 0 }
  index_ramp:      { device: rack, holding: 1, type: u16, unit: ms, safe: 0 }
  tool_run:        { device: tool, coil: 0, safe: false }
  tool_torque:     { device: tool, holding: 0, type: u16, scale: 0.01, unit: N·m, safe: 0 }
  tool_dwell:      { device: tool, holding: 1, type: u16, unit: ms, safe: 0 }
  tool_program:    { device: tool, holding: 2, type: u16, safe: 0 }
