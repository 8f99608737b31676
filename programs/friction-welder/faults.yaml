# What `takt soak --faults` does to the plant, beside the faults that it has for every machine.
version: 1
every: 4 min
plant: { defect_rate: 30 % }
faults:
  missing-bar:      { inject: { bars: missing }, lasts: 3 min }
  soft-aluminium:   { inject: { bars: soft-aluminium }, lasts: 3 min }
  slipping-bar:     { inject: { bar_slips: true }, lasts: 3 min }
  loose-chuck:      { inject: { chuck_loose: true } }
  oil-loss:         { inject: { oil_supply: 60 bar }, lasts: 3 min }
  air-in-oil:       { inject: { air_in_oil: true }, lasts: 3 min }
  weak-valve:       { inject: { valve_gain: 70 % }, lasts: 3 min }
  stuck-carriage:   { inject: { carriage_stuck: true }, until: [no-contact, carriage-halted, return-timeout] }
  slipping-belt:    { inject: { belt_slip: 30 % }, lasts: 3 min }
  worn-brake:       { inject: { brake_wear: 90 % }, lasts: 3 min }
  frozen-oil:       { inject: { frozen_sensor: oil }, lasts: 3 min }
  frozen-position:  { inject: { frozen_sensor: position }, lasts: 3 min }
  frozen-speed:     { inject: { frozen_sensor: speed }, lasts: 3 min }
  frozen-power:     { inject: { frozen_sensor: power }, lasts: 3 min }
  broken-oil:       { inject: { broken_sensor: oil } }
  broken-position:  { inject: { broken_sensor: position } }
  broken-speed:     { inject: { broken_sensor: speed } }
  emergency-stop:   { inject: { estop_pressed: true }, lasts: 20 s }
  stop-button:      { inject: { stop_pressed: true }, lasts: 5 s }
  overload-relay:   { inject: { overload_tripped: true } }
  forced-guard:     { inject: { guard_forced: true }, lasts: 20 s }
  tied-down-button: { inject: { button_tied: true } }
  operator-away:    { inject: { operator_away: true }, lasts: 3 min }
  near-limit-bars:  { inject: { bars: near-limit }, lasts: 30 min }
  gripping-faces:   { inject: { friction: 0.45 }, lasts: 3 min }
  runaway-valve:    { inject: { valve_gain: 300 % } }
  broken-power:     { inject: { broken_sensor: power } }
  stuck-switch:     { inject: { spindle_switch_stuck: true }, lasts: 3 min }
  welded-motor:     { inject: { welded: motor }, lasts: 3 min }
  welded-brake:     { inject: { welded: brake-release }, lasts: 3 min }
  welded-pump:      { inject: { welded: pump }, lasts: 3 min }
  welded-dump:      { inject: { welded: dump-closed }, lasts: 3 min }
  oil-high:         { sensors: { oil: { reads: 200 % } }, lasts: 3 min }
  oil-drifts:       { sensors: { oil: { drifts: -10 % } }, lasts: 30 min }
  position-high:    { sensors: { position: { reads: 150 % } }, lasts: 3 min }
  speed-high:       { sensors: { speed: { reads: 110 % } }, lasts: 3 min }
  power-high:       { sensors: { power: { reads: 300 % } }, lasts: 3 min }
  late-readings:
    sensors: { oil: { lags: 50 ms }, position: { lags: 50 ms }, speed: { lags: 50 ms }, power: { lags: 50 ms } }
    lasts: 10 min
