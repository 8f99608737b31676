# What `takt soak --faults` does to the plant, beside the faults that it has for every machine.
version: 1
every: 40 s
run: 5000                            # over half a day, so that a calm shift fits in
calm: { every: 100 h, lasts: 9 h }   # longer than the reference leak's interval
plant: { defect_rate: 50 % }
faults:
  air-loss:        { inject: { air_supply: 0.5 bar } }
  emergency-stop:  { inject: { estop_pressed: true }, lasts: 20 s }
  open-guard:      { inject: { guard_open: true }, lasts: 20 s }
  stuck-clamp:     { inject: { clamp_stuck: true } }
  stuck-gate:      { inject: { gate_stuck: true } }
  stuck-flap:      { inject: { flap_stuck: true } }
  blocked-vent:    { inject: { vent_blocked: true } }
  torn-seal:       { inject: { seal_torn: true } }
  dead-sensor:     { inject: { sensor_dead: true } }
  bouncing-parts:  { inject: { parts_bounce: true }, lasts: 10 s }
  hanging-parts:   { inject: { parts_hang: 3 s }, lasts: 10 s }
  frozen-pressure: { sensors: { pressure: { freezes: true } } }
  late-pressure:   { sensors: { pressure: { lags: 200 ms } } }

  # Rarer, each at a rate of its own.
  welded-gate:     { every: 8 h, inject: { gate_welded: true }, lasts: 2 min }
  dead-chutes:     { every: 2 h, sensors: { ok_chute: { sticks: false }, nok_chute: { sticks: false } } }
  dirty-chutes:    { every: 2 h, sensors: { ok_chute: { sticks: true }, nok_chute: { sticks: true } } }
  # A measuring chain does not heal. These stay until an alarm shows them.
  welded-fill:     { every: 40 h, inject: { fill_welded: true }, until: master-out-of-window }
  swollen-hose:    { every: 40 h, inject: { extra_volume: 50 % }, until: master-out-of-window }
  reads-high:      { every: 40 h, sensors: { pressure: { reads: 130 % } }, until: many-rejects }
  drifts:          { every: 40 h, sensors: { pressure: { drifts: -2 % } }, until: [master-out-of-window, many-rejects] }
operator:
  - { alarm: ok-bin-suspect, press: bin-quarantined }
limits: { named_within: 9 h }
