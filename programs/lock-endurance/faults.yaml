# What `takt soak --faults` does to the plant, beside the faults that it has for every machine.
version: 1
every: 60 s
plant: { defect_rate: 40 %, near_limit_rate: 20 % }
faults:
  air-loss:           { inject: { air_supply: 0.5 bar } }
  low-air:            { inject: { air_supply: 5 bar } }
  high-air:           { inject: { regulator_error: 1.5 bar } }
  stuck-button-valve: { inject: { stuck_valve: button } }
  stuck-knob-valve:   { inject: { stuck_valve: knob } }
  stuck-door-valve:   { inject: { stuck_valve: door } }
  emergency-stop:     { inject: { estop_pressed: true }, lasts: 20 s }
  open-guard:         { inject: { guard_open: true }, lasts: 20 s }
  operator-away:      { inject: { operator_away: true }, lasts: 2 min }
  slow-change:        { inject: { change_time: 60 s } }
  held-reset:         { inject: { reset_pressed: true }, lasts: 20 s }
  stuck-button-home:  { inject: { stuck_switch: button } }
  stuck-knob-home:    { inject: { stuck_switch: knob } }
  stuck-door-home:    { inject: { stuck_switch: door } }
  dead-button-end:    { inject: { dead_switch: button } }
  dead-knob-end:      { inject: { dead_switch: knob } }
  dead-door-end:      { inject: { dead_switch: door } }
  dead-latch-switch:  { inject: { dead_latch_switch: true } }
  slow-lock-switches: { inject: { lock_switch_delay: 0.2 s } }
  welded-main-air:    { inject: { main_air_welded: true } }
  air-reads-high:     { sensors: { air: { reads: 120 % } } }
  frozen-air:         { sensors: { air: { freezes: true } }, lasts: 5 min }
  late-air:           { sensors: { air: { lags: 0.5 s } }, lasts: 5 min }
  air-drifts:         { sensors: { air: { drifts: 50 % } }, every: 2 h, until: air-fault }
  failed-regulator:   { inject: { regulator_error: 3 bar }, every: 2 h }
