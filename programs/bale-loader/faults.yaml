# What `takt soak --faults` does to the plant, beside the faults that it has for every machine.
version: 1
every: 2 min
plant: { defect_rate: 40 %, approach_time: 8 s, road_time: 20 s }
faults:
  slipping-bale:    { inject: { bale_slips: true } }
  oil-loss:         { inject: { supply_share: 40 % } }
  low-flow:         { inject: { flow_share: 40 % } }
  damp-rails:       { inject: { friction_share: 140 % }, lasts: 3 min }
  stuck-spike:      { inject: { spike_stuck: true } }
  stuck-bed:        { inject: { bed_stuck: true }, lasts: 3 min }
  jammed-pusher:    { inject: { pusher_jammed: true } }
  seized-relief:    { inject: { relief_seized: true }, lasts: 3 min }
  sheared-coupling: { inject: { coupling_sheared: true } }
  blind-gauges:     { inject: { gauges_blind: true } }
  dead-scale:       { inject: { weighing_sensor_dead: true } }
  steep-ground:     { inject: { roll: 12 ° } }
  hurried-driver:   { inject: { hurry: 12 km/h }, lasts: 20 s }
  forgotten-lock:   { inject: { lock_forgotten: true } }
  emergency-stop:   { inject: { estop_pressed: true }, lasts: 20 s }
  open-guard:       { inject: { guard_open: true }, lasts: 20 s }
  near-limit-crop:  { inject: { crop: near-limit }, lasts: 30 min }
  one-wet-bale:     { inject: { next_bale: wet } }
  uphill:           { inject: { pitch: 8 ° }, lasts: 3 min }
  parked:           { inject: { selector: transport } }
  early-unloading:  { inject: { selector: unload } }
  late-unloading:   { inject: { selector: load } }
  blind-place:      { inject: { place_sensor_blind: true } }
  blind-tail:       { inject: { tail_sensor_blind: true }, lasts: 3 min }
  frozen-scale:     { sensors: { spike_pressure: { freezes: true } }, lasts: 3 min }
  late-scale:       { sensors: { spike_pressure: { lags: 100 ms } }, lasts: 10 min }
  scale-high:       { sensors: { spike_pressure: { reads: 150 % } }, lasts: 3 min }
  frozen-gauges:    { sensors: { measured_diameter: { freezes: true }, measured_length: { freezes: true } }, lasts: 3 min }
  length-drifts:    { sensors: { measured_length: { drifts: 10 % } }, lasts: 20 min }
  frozen-pressures: { sensors: { supply: { freezes: true }, pusher_pressure: { freezes: true } }, lasts: 3 min }
  pressure-high:    { sensors: { pusher_pressure: { reads: 150 % } }, lasts: 3 min }
  late-encoder:     { sensors: { pusher_count: { lags: 100 ms } }, lasts: 10 min }
  frozen-speed:     { sensors: { ground_speed: { freezes: true } } }
  frozen-slope:     { sensors: { pitch: { freezes: true }, roll: { freezes: true } }, lasts: 3 min }
  welded-raise:     { every: 4 h, inject: { welded: raise-spike }, lasts: 3 min }
  welded-lower:     { every: 8 h, inject: { welded: lower-spike }, lasts: 3 min }
  welded-forward:   { every: 8 h, inject: { welded: pusher-forward }, lasts: 3 min }
  welded-back:      { every: 8 h, inject: { welded: pusher-back }, lasts: 3 min }
  welded-tilt:      { every: 8 h, inject: { welded: tilt-bed }, lasts: 3 min }
  welded-level:     { every: 8 h, inject: { welded: level-bed }, lasts: 3 min }
