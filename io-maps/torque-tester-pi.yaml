# The torque tester on a Raspberry Pi: what is fast on the header, the rest on one RS-485 line.
# The header takes 3.3 V only, so every pin goes through an optocoupler; an input's pulls its pin low.
# The outputs are on pins above 8, which the Pi holds low while it boots.
# The servo's and the nutrunner's addresses are generic.
version: 1
devices:
  board:  { driver: rpi-gpio }
  relays: { driver: modbus-rtu, port: &line /dev/ttyAMA0, baud: 115200, parity: none, unit: 1, poll: 50 ms, profile: profiles/waveshare-relay-d.yaml }
  gauges: { driver: modbus-rtu, port: *line, baud: 115200, parity: none, unit: 2, poll: 100 ms, profile: profiles/generic-analogue-8.yaml }
  servo:  { driver: modbus-rtu, port: *line, baud: 115200, parity: none, unit: 3, poll: 100 ms }
  tool:   { driver: modbus-rtu, port: *line, baud: 115200, parity: none, unit: 4, poll: 30 ms }

inputs:
  estop_ok:        { device: board, pin: 4, pull: up, active_low: true }
  guard_closed:    { device: board, pin: 5, pull: up, active_low: true }
  lift_up:         { device: board, pin: 6, pull: up, active_low: true }
  lift_down:       { device: board, pin: 7, pull: up, active_low: true }
  in_position:     { device: board, pin: 8, pull: up, active_low: true }
  part_at_load:    { device: board, pin: 9, pull: up, active_low: true }
  part_at_test:    { device: board, pin: 10, pull: up, active_low: true }
  part_placed:     { device: board, pin: 11, pull: up, active_low: true }
  diverter_at_ok:  { device: board, pin: 12, pull: up, active_low: true }
  diverter_at_nok: { device: board, pin: 13, pull: up, active_low: true }
  ok_chute:        { device: board, pin: 16, pull: up, active_low: true }
  nok_chute:       { device: board, pin: 19, pull: up, active_low: true }
  master_placed:   { device: relays, point: input1 }
  ok_rack_full:    { device: relays, point: input2, debounce: 200 ms }
  nok_rack_full:   { device: relays, point: input3, debounce: 200 ms }
  air:             { device: gauges, point: current1, scale: 0.000625, offset: -2.5, unit: bar }  # 4-20 mA is 0-10 bar
  tool_busy:       { device: tool, input_register: 0, bit: 0 }
  tool_error:      { device: tool, input_register: 0, bit: 1 }
  result_id:       { device: tool, input_register: 1, type: u32 }
  peak_torque:     { device: tool, input_register: 3, type: f32, unit: N·m }
  angle:           { device: tool, input_register: 5, type: i16, scale: 0.1, unit: deg, invalid: 0x8000 }
  torque_min:      { device: tool, input_register: 6, type: u16, scale: 0.01, unit: N·m }
  torque_max:      { device: tool, input_register: 7, type: u16, scale: 0.01, unit: N·m }
  angle_max:       { device: tool, input_register: 8, type: u16, scale: 0.1, unit: deg }

outputs:
  lift:            { device: board, pin: 22, safe: false }
  index:           { device: board, pin: 23, safe: false }
  divert_ok:       { device: board, pin: 24, safe: false }
  eject:           { device: board, pin: 25, safe: false }
  ready_for_part:  { device: board, pin: 26, safe: false }
  master_wanted:   { device: relays, point: relay1, safe: false }
  ok_lamp:         { device: relays, point: relay2, safe: false }
  nok_lamp:        { device: relays, point: relay3, safe: false }
  oiler:           { device: relays, point: relay4, safe: false }
  good_master_wanted: { device: relays, point: relay5, safe: false }
  index_speed:     { device: servo, holding: 0, type: u16, scale: 0.1, unit: mm/s, safe: 0 }
  index_ramp:      { device: servo, holding: 1, type: u16, unit: ms, safe: 0 }
  tool_run:        { device: tool, coil: 0, safe: false }
  tool_torque:     { device: tool, holding: 0, type: u16, scale: 0.01, unit: N·m, safe: 0 }
  tool_dwell:      { device: tool, holding: 1, type: u16, unit: ms, safe: 0 }
  tool_program:    { device: tool, holding: 2, type: u16, safe: 0 }
