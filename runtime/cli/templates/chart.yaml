# A height gauge: a probe measures each part, and a gate sorts it.
version: 1
name: __NAME__

inputs:
  guard_closed: { number: 1 }
  part_present: { number: 2 }
  probe_down:   { number: 3 }
  probe_up:     { number: 4 }
  gate_at_ok:   { number: 5 }
  gate_at_nok:  { number: 6 }
  ok_chute:     { number: 7 }
  nok_chute:    { number: 8 }
  gauge:        { number: 9, unit: mm }

outputs:
  feed:       { number: 1 }
  probe:      { number: 2, jog: true }
  gate_to_ok: { number: 3 }
  eject:      { number: 4 }

machine:
  probe_bore: { unit: mm }

setpoints:
  nominal_height: { number: 1, unit: mm, min: 5 mm, max: 60 mm }
  tolerance:      { number: 2, unit: mm, min: 0.01 mm }
  probe_pressure: { number: 3, unit: bar }

checks:
  probe-force:
    value: cylinder.force(probe_pressure, cylinder.piston_area(probe_bore))
    max: 150 N
    unit: N
    blames: probe_pressure
    failure: would dent the part

stations: [nest]

measurements:
  height:
    unit: mm
    value: gauge
    min: nominal_height - tolerance
    max: nominal_height + tolerance
    reason: wrong-height

reasons:
  wrong-height: { number: 1, doc: The part is too high or too low. }

alarms:
  guard-open: { number: 1, reaction: stop, when: NOT guard_closed, doc: Close the guard and reset. }
  probe-late: { number: 2, reaction: stop, doc: The probe did not reach its end. Check the air. }
  not-sorted: { number: 3, reaction: stop, when: gate.wrong_chute, doc: Check the gate and both bins. }

# A bad part that may be in the OK bin stops the machine, until `ok-side-quarantined` is pressed.
suspect: {}

blocks:
  gate:
    type: sorting-gate
    enable: sort.x
    station: nest
    extended: gate_at_ok
    retracted: gate_at_nok
    ok_chute: ok_chute
    nok_chute: nok_chute

interlocks:
  probe: { the guard closed: guard_closed }
  eject: { the probe up: probe_up }

steps:
  wait:
    number: 1
    initial: true
    do: feed
    next: { when: part_present, to: lower }
  lower:
    number: 2
    entry: enter(nest)
    do: probe
    budget: 0.6 s
    timeout: { alarm: probe-late }
    next: { when: probe_down, to: read }
  read:
    number: 3
    do: probe
    exit:
      - measure(nest, height)
      - judge(nest)
    budget: 0.4 s
    next: { when: step.t >= 300 ms, to: lift }
  lift:
    number: 4
    budget: 0.6 s
    timeout: { alarm: probe-late }
    next: { when: probe_up, to: sort }
  sort:
    number: 5
    do: [gate_to_ok := gate.to_ok, eject := gate.release]
    exit: leave(nest)
    budget: 1.5 s
    timeout: { alarm: not-sorted }
    next: { when: gate.sorted, to: wait }

# The machine's physics, for `takt test`, `takt soak` and `takt run --sim`.
plant:
  conditions:
    defect_rate: { unit: "%", default: 10 % }
    guard_open:  { default: false }
  parts:
    upstream: { type: source, every: 3 s, defect_rate: defect_rate }
    belt:     { type: conveyor, from: upstream, run: feed, time: 0.5 s }
    fixture:  { type: nest, from: belt, release: eject, tests: rod.extended }
    bins:     { type: chutes, from: fixture, to_ok: flap.position > 0.5 }
    rod:      { type: cylinder, extend: probe, time: 0.3 s }
    flap:     { type: cylinder, extend: gate_to_ok, time: 0.2 s }
    part:     # its true height
      type: lag
      unit: mm
      target: nominal_height + tolerance * (fixture.spread - 0.5 + SEL(fixture.bad, 0, 3))
      time: 0 s
    jitter:   { type: noise, unit: mm, most: 0.001 mm }
  sensors:
    guard_closed: NOT guard_open
    part_present: fixture.present
    probe_down: rod.extended
    probe_up: rod.retracted
    gate_at_ok: flap.extended
    gate_at_nok: flap.retracted
    ok_chute: bins.ok
    nok_chute: bins.nok
    gauge: part.value + jitter.value
  readings:
    height: { at: fixture, value: part.value, tolerance: 0.002 mm }
  damage:
    a part was ejected under the probe:
      when: eject AND NOT rod.retracted
      guards: { eject: probe_up }
