# What `takt soak --faults` does to the plant, beside the faults that it has for every machine.
version: 1
every: 40 s
run: 5000                            # over half a day, so that a calm shift fits in
calm: { every: 100 h, lasts: 9 h }   # longer than the master interval
plant: { defect_rate: 50 %, welder_period: 8 s }
faults:
  sticking-diverter: { inject: { diverter_stuck: true } }
  sticking-flap:     { inject: { flap_stuck: true } }
  bouncing-part:     { inject: { next_part_bounces: true } }
  hanging-part:      { inject: { next_part_hangs: true, hang_time: 10 s } }
  missing-part:      { inject: { next_part_falls: true } }
  doubled-part:      { inject: { next_part_doubled: true } }
  near-limit-welds:  { inject: { welds: near-limit }, lasts: 2 min }
  late-result:       { inject: { tool_fault: late-result } }
  repeated-result:   { inject: { tool_fault: repeated-result } }
  missing-result:    { inject: { tool_fault: no-result } }
  tool-error:        { inject: { tool_fault: error } }
  wrong-limits:      { inject: { tool_fault: wrong-limits } }
  overshoot:         { inject: { tool_fault: overshoot } }
  no-angle:          { inject: { tool_fault: no-angle } }
  tool-runs-on:      { inject: { tool_runs_on: true } }
  air-loss:          { inject: { air_supply: 0.5 bar } }
  emergency-stop:    { inject: { estop_pressed: true }, lasts: 20 s }
  open-guard:        { inject: { guard_open: true }, lasts: 20 s }
  jammed-chain:      { inject: { chain_jammed: true } }
  stuck-lift:        { inject: { lift_stuck: true } }
  stuck-lift-switch: { inject: { lift_switch_stuck: true } }
  stuck-welder:      { inject: { welder_signal_stuck: true } }
  starved:           { inject: { welder_stopped: true }, lasts: 2 min }
  operator-away:     { inject: { operator_away: true } }
  late-data:
    sensors: { peak_torque: { lags: 50 ms }, angle: { lags: 50 ms }, tool_error: { lags: 50 ms } }
    lasts: 5 min

  # Rarer, each at a rate of its own.
  short-overrun:     { every: 4 h, inject: { next_index_overruns: 20 mm } }
  pitch-overrun:     { every: 4 h, inject: { next_index_overruns: 381 mm } }
  welded-index:      { every: 8 h, inject: { welded: index }, lasts: 2 min }
  welded-lift:       { every: 8 h, inject: { welded: lift }, lasts: 2 min }
  welded-tool:       { every: 8 h, inject: { welded: tool-run }, lasts: 2 min }
  welded-diverter:   { every: 8 h, inject: { welded: divert-ok }, lasts: 2 min }
  welded-ejector:    { every: 8 h, inject: { welded: eject }, lasts: 2 min }
  welded-flap:       { every: 8 h, inject: { welded: open-flap }, lasts: 2 min }
  # Two sensors with one cause: a shared plug, or dirt on both light barriers.
  dead-chutes:       { every: 2 h, sensors: { ok_chute: { sticks: false }, nok_chute: { sticks: false } } }
  dirty-chutes:      { every: 2 h, sensors: { ok_chute: { sticks: true }, nok_chute: { sticks: true } } }
  frozen-diverter:   { every: 2 h, sensors: { diverter_at_ok: { freezes: true }, diverter_at_nok: { freezes: true } } }
  frozen-lift:       { every: 2 h, sensors: { lift_up: { freezes: true }, lift_down: { freezes: true } } }
  frozen-result:     { every: 2 h, sensors: { peak_torque: { freezes: true }, angle: { freezes: true } }, lasts: 5 min }
  # A measuring chain does not heal. These stay until a master shows them.
  always-good:       { every: 20 h, inject: { tool_fault: always-good } }
  reads-high:        { every: 40 h, inject: { transducer_gain: 130 % }, until: master-passed }
  reads-a-bit-high:  { every: 40 h, inject: { transducer_gain: 106 % }, until: master-passed }
  reads-low:         { every: 40 h, inject: { transducer_gain: 90 % }, until: master-passed }
  drifts:            { every: 40 h, inject: { transducer_drift: 2 % }, until: master-passed }
operator:
  - { alarm: no-chute, inject: { chute_cleared: true } }
  - { alarm: ok-rack-suspect, inject: { chute_cleared: true }, press: rack-quarantined }
limits: { named_within: 9 h }
wire: { allowed_alarms: [check-welder] }   # half the welds are bad, so three in a row are common
