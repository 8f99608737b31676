# What `takt soak --faults` does to the plant, beside the faults that it has for every machine.
version: 1
every: 40 s
plant: { defect_rate: 30 % }
faults:
  doubled-part:     { inject: { extra_parts: 2 } }
  stacked-parts:    { inject: { parts_stacked: true } }
  missed-grip:      { inject: { missed_grips: 2 } }
  falling-part:     { inject: { part_falls: true } }
  starved:          { inject: { operator_away: true }, lasts: 5 min }
  blocked:          { inject: { line_stopped: true }, lasts: 5 min }
  late-camera:      { inject: { camera_stalled: true }, lasts: 20 s }
  late-magnet:      { inject: { magnet_stalled: true }, lasts: 20 s }
  late-picker:      { inject: { picker_stalled: true }, lasts: 20 s }
  intruding-magnet: { inject: { magnet_intrudes: true }, lasts: 20 s }
  stuck-table:      { inject: { table_stuck: true } }
  tripped-drive:    { inject: { drive_tripped: true }, lasts: 20 s }
  dead-drive:       { inject: { drive_off: true }, lasts: 20 s }
  slow-leaf-a:      { inject: { slip_a: 40 % } }
  slow-leaf-b:      { inject: { slip_b: 40 % } }
  emergency-stop:   { inject: { estop_pressed: true }, lasts: 20 s }
  open-guard:       { inject: { guard_open: true }, lasts: 20 s }
  smudged-parts:    { inject: { castings: smudged }, lasts: 5 min }
  left-hands-only:  { inject: { left_only: true } }
  slow-line:        { inject: { line_period: 25 s }, lasts: 5 min }
  small-container:  { inject: { container_pairs: 2 }, lasts: 5 min }
  dead-grip-switch: { inject: { grip_switch_dead: true }, lasts: 20 s }
  stuck-answer:     { inject: { scan_done_stuck: true }, lasts: 20 s }
  hot-hall:         { inject: { ambient: 81 °C } }
  no-cooling:       { inject: { cooling: 0 % }, lasts: 10 min }
  welded-drop:      { inject: { welded: drop } }
  welded-remove:    { inject: { welded: remove } }
  welded-scan:      { inject: { welded: scan } }
  welded-pick:      { inject: { welded: pick } }
  welded-place:     { inject: { welded: place } }
  welded-swap:      { inject: { welded: swap }, lasts: 3 min }
  frozen-encoder:   { sensors: { crank_angle_a: { freezes: true } }, lasts: 20 s }
  encoder-high:     { sensors: { crank_angle_b: { reads: 105 % } }, lasts: 20 s }
  late-encoders:    { sensors: { crank_angle_a: { lags: 30 ms }, crank_angle_b: { lags: 30 ms } } }
  frozen-torques:   { sensors: { motor_torque_a: { freezes: true }, motor_torque_b: { freezes: true } } }
  torque-high:      { sensors: { motor_torque_a: { reads: 200 % } } }
  oil-drifts:       { sensors: { oil_temp_a: { drifts: 200 % } }, lasts: 10 min }
  score-low:        { sensors: { hand_score: { reads: 80 % } } }
  pose-high:        { sensors: { part_x: { reads: 110 % } } }
  frozen-camera:
    sensors:
      parts_seen: { freezes: true }
      part_grippable: { freezes: true }
      part_hand: { freezes: true }
      hand_score: { freezes: true }
      part_x: { freezes: true }
      part_y: { freezes: true }
      part_angle: { freezes: true }
