# A pressure-decay leak tester. A belt brings a housing to the nest, where a clamp seals it. It is
# filled with air and shut off, and the pressure that it then loses tells its leak rate. A gate
# below the nest sends it to the OK or the NOK chute. A flap ahead of the OK bin and a calibrated
# leak that proves the test are options.
version: 1
name: leak-tester

inputs:
  estop_ok:      { number: 1, doc: The emergency-stop relay is closed. }
  guard_closed:  { number: 2 }
  air:           { number: 3, unit: bar, slow: true, doc: The supply. }
  part_present:  { number: 4, doc: A housing is in the nest. }
  clamp_closed:  { number: 5 }
  clamp_open:    { number: 6 }
  pressure:      { number: 7, unit: mbar, doc: Inside the housing. }
  gate_at_ok:    { number: 8 }
  gate_at_nok:   { number: 9 }
  ok_chute:      { number: 10 }
  nok_chute:     { number: 11 }
  flap_open:     { number: 12, optional: true }
  flap_closed:   { number: 13, optional: true }

outputs:
  feed:        { number: 1, doc: Runs the belt. }
  close_clamp: { number: 2, jog: true, doc: With neither solenoid on the clamp stays where it is. }
  open_clamp:  { number: 3, jog: true }
  shut_vent:   { number: 4, jog: true, doc: The vent is open without power. }
  fill:        { number: 5, jog: true }
  regulator:   { number: 6, unit: bar }
  gate_to_ok:  { number: 7, doc: The gate rests at NOK. }
  eject:       { number: 8 }
  fault_lamp:  { number: 9 }
  open_flap:      { number: 10, optional: true, doc: The flap ahead of the OK bin rests closed. }
  reference_leak: { number: 11, optional: true, doc: Opens the calibrated leak. }

machine:
  clamp_bore:    { unit: mm, doc: The clamp cylinder's bore. }
  least_air:     { unit: bar, default: 5 bar, doc: Below this supply the machine holds. }
  sensor_range:  { unit: bar, doc: The pressure sensor's full scale. }
  sensor_step:   { unit: mbar, doc: The least change that it shows. }
  guard_band:    { unit: "%", default: 10 %, min: 0 %, max: 50 %, doc: The share of max_leak that a reading may be out by. }
  clamp_time:    { unit: s, default: 0.45 s, max: 0.7 s, doc: "The clamp is driven open for so long, whatever its switch says." }
  vent_delay:    { unit: s, default: 0.2 s, doc: The time in which the sensor must show the open vent. }
  ok_flap:       { default: false, needs: [flap_open, flap_closed, open_flap], doc: A flap ahead of the OK bin opens only for an OK housing. }
  reference_leak_fitted: { default: false, needs: reference_leak, doc: A calibrated leak proves the test. }
  reference_share:       { unit: "%", default: 120 %, min: 100 %, doc: Its rate as a share of max_leak. }
  reference_tolerance:   { unit: "%", default: 7 %, min: 1 %, max: 50 %, doc: How far its reading may be from that. }
  reference_interval:    { unit: h, default: 8 h, min: 1 min }

setpoints:
  test_pressure: { number: 1, unit: bar, min: 0.5 bar, max: sensor_range }
  max_leak:      { number: 2, unit: cm³/min, doc: Of free air. }
  test_volume:   { number: 3, unit: cm³, min: 1 cm³, doc: The housing and the circuit together. }
  seal_diameter: { number: 4, unit: mm }
  fill_time:     { number: 5, unit: s, default: 2 s }
  settle_time:   { number: 6, unit: s, default: 1 s }
  test_time:     { number: 7, unit: s, default: 3 s, min: 0.5 s }

constants:
  atmosphere: 1013.25 mbar
  vented: 100 mbar
  max_drop: max_leak * test_time * atmosphere / test_volume
  free_air: test_volume * test_pressure / atmosphere    # what the housing holds
  proof_time: test_time * 2 / 3
  reference_rate: reference_share * max_leak
  clamp_force: cylinder.force(least_air, cylinder.piston_area(clamp_bore))

checks:
  clamp-force:
    what: opening force
    value: cylinder.force(test_pressure, cylinder.piston_area(seal_diameter))
    max: clamp_force / 1.5
    unit: N
    blames: test_pressure
    failure: would lift the clamp off the seal
  resolution:
    what: drop at the leak limit
    value: max_drop
    min: 20 * sensor_step
    unit: mbar
    blames: test_time
    failure: is too short for the sensor to resolve the leak

variables:
  start_pressure: { unit: mbar }
  half_pressure:  { unit: mbar, doc: Half way through the test. }
  half_time:      { unit: s }
  is_steady:      { doc: The pressure fell at one pace. }
  has_moved:      { doc: "The reading changed during the test, as a frozen one does not." }
  own_leak:       { unit: cm³/min, doc: What the housing loses by itself. }
  is_tight:       { doc: It is tight enough to carry the calibrated leak. }
  has_scanned:    {}
  nok_in_a_row:   { type: count }
  seal_cycles:    { type: count, retain: true, number: 1, doc: Clampings since the seal was changed. }
  bin_suspect:    { retain: true, number: 2, doc: The OK bin may hold a bad housing. }
  nok_falling:    { retain: true, number: 3, locates_part: true, doc: A reject is on its way to its bin. }

stations: [nest]

measurements:
  fill_pressure:
    { unit: bar, value: start_pressure, min: 0.9 * test_pressure, max: 1.05 * test_pressure, reason: gross-leak }
  leak_rate:
    unit: cm³/min
    value: own_leak
    min: -0.25 * max_leak    # a rise means that the fill valve leaks
    max: (1 - guard_band) * max_leak
    reason: leak
    varies: true

masters:
  every: reference_interval
  limit:
    when: reference_leak_fitted
    readings:
      leak_rate:    # what the calibrated leak adds to the housing's own
        value: (1 - pressure / start_pressure) * free_air / prove.t - own_leak
        min: (1 - reference_tolerance) * reference_rate
        max: (1 + reference_tolerance) * reference_rate

suspect:
  alarm: ok-bin-suspect
  button: bin-quarantined
  rests_on: [gate_to_ok, open_flap, eject, gate_at_ok, gate_at_nok, flap_open, flap_closed, ok_chute, nok_chute]

reasons:
  leak:        { number: 1, doc: The leak rate is outside its limits. }
  gross-leak:  { number: 2, doc: The housing did not hold the test pressure. }
  interrupted: { number: 3, doc: The machine stopped with the housing in it. }
  unsteady:    { number: 4, doc: "The reading stuck or jumped, or did not show the open vent." }
unmeasured: [gross-leak, interrupted, unsteady]

buttons:
  seal-changed: { number: 1, doc: Sets the seal's count to zero. }
  bin-quarantined: { number: 2, doc: The housings in doubt have been taken out of the OK bin. }

alarms:
  emergency-stop: { number: 1, reaction: abort, when: NOT estop_ok, doc: "Release it, then clear and reset." }
  guard-open:     { number: 2, reaction: stop, when: NOT guard_closed AND state <> Stopped, doc: "Close the guard, then reset." }
  low-air:        { number: 3, reaction: hold, when: air_low.q, doc: "Restore the air supply, then unhold." }
  clamp-late:     { number: 4, reaction: stop, doc: The clamp did not reach its end. Check it and its switches. }
  not-vented:     { number: 5, reaction: stop, doc: The housing is still under pressure. Check the vent and the sensor. }
  not-sorted:     { number: 6, reaction: stop, doc: No housing passed its chute. Check the gate. }
  wrong-chute:    { number: 7, reaction: abort, when: gate.wrong_chute, doc: A housing took the wrong chute. Check the gate. }
  many-rejects:   { number: 8, reaction: warn, when: nok_in_a_row >= 5, doc: Five rejects in a row. Check the seal. }
  ok-bin-suspect: { number: 9, reaction: stop, doc: "Take the housings in doubt out of the OK bin, then press bin-quarantined." }

blocks:
  clamp:   { type: cylinder, extended: clamp_closed, retracted: clamp_open }
  air_low: { type: ton, in: air < least_air, pt: 0.5 s }
  gate:
    type: sorting-gate
    enable: sort.x OR purge.x
    station: nest
    extended: gate_at_ok
    retracted: gate_at_nok
    ok_chute: ok_chute
    nok_chute: nok_chute
    has_flap: ok_flap
    flap_open: flap_open
    flap_closed: flap_closed

interlocks:
  feed:        { the guard closed: guard_closed, the clamp open: clamp.retracted }
  close_clamp: { the guard closed: guard_closed }
  open_clamp:  { the guard closed: guard_closed, the housing vented: pressure < vented }
  fill:        { the clamp closed: clamp.extended }
  eject:       { the guard closed: guard_closed, the clamp open: clamp.retracted }

always:
  - regulator := test_pressure
  - gate_to_ok := gate.to_ok
  - open_flap := gate.open_flap
  - eject := gate.release
  - IF button.seal_changed THEN seal_cycles := 0
  # A store may hold the mark as these retained values alone.
  - IF (bin_suspect OR nok_falling) AND NOT (has_scanned OR suspect.marked) THEN doubt()
  - has_scanned := TRUE
  - bin_suspect := suspect.marked
  - nok_falling := gate.release AND NOT gate.to_ok
lamps:
  - fault_lamp := alarmed

steps:
  wait:
    number: 1
    doc: Waits for a housing.
    initial: true
    do: feed
    next: { when: part_present, to: close }
  close:
    number: 2
    entry: [enter(nest), seal_cycles := seal_cycles + 1]
    do: close_clamp
    budget: 0.7 s
    timeout: { alarm: clamp-late }
    next: { when: clamp.extended, to: pressurise }
  pressurise:
    number: 3
    entry: shut_vent := TRUE
    do: fill
    budget: fill_time + 50 ms
    next: { when: step.t >= fill_time, to: settle }
  settle:
    number: 4
    budget: settle_time + 50 ms
    next: { when: step.t >= settle_time, to: test }
  test:
    number: 5
    entry: [start_pressure := pressure, has_moved := FALSE]
    do:
      - IF pressure <> start_pressure THEN has_moved := TRUE
      - IF step.t <= test_time / 2 THEN half_pressure := pressure
      - IF step.t <= test_time / 2 THEN half_time := step.t
      - >-
        is_tight := GOOD(start_pressure - pressure) AND ABS(start_pressure - pressure) <= max_drop
        AND start_pressure >= 0.9 * test_pressure
    exit:
      # By the share that was lost and the time that it took: neither fill nor scan is exact.
      - own_leak := (1 - pressure / MAX(start_pressure, vented)) * free_air / step.t
      - >-
        is_steady := ABS(start_pressure - half_pressure - (start_pressure - pressure) * half_time / step.t)
        <= MAX(0.4 * guard_band * max_drop, 1.5 * sensor_step)
      - measure(nest, fill_pressure)
      - measure(nest, leak_rate)
    budget: test_time + 50 ms
    next:
      - when: step.t >= test_time AND is_tight AND (masters.due OR reference_leak_fitted AND NOT has_moved)
        to: prove
      - { when: step.t >= test_time, to: [vent, judge] }
  prove:
    number: 6
    doc: Tests the housing once more, with the calibrated leak open.
    entry: start_pressure := pressure
    do: reference_leak
    exit:
      - IF masters.due AND is_steady AND GOOD(pressure) THEN check_master(limit)
      # A housing that lost nothing at all must now lose just what the calibrated leak takes.
      - >-
        is_steady := is_steady AND (has_moved OR
        ABS((1 - pressure / start_pressure) * free_air / step.t - reference_rate) <= reference_tolerance * reference_rate)
    budget: SEL(reference_leak_fitted, 0 s, proof_time + 50 ms)
    next: { when: step.t >= proof_time, to: [vent, judge] }

  vent:
    number: 10
    entry: shut_vent := FALSE
    do: IF step.t > vent_delay AND pressure > 0.95 * start_pressure THEN reject(nest, unsteady)
    budget: 0.8 s
    timeout: { alarm: not-vented }
    next: { when: pressure < vented, to: open }
  open:
    number: 11
    do: open_clamp
    budget: 0.7 s
    timeout: { alarm: clamp-late }
    next: { when: clamp.retracted AND step.t >= clamp_time, with: judge, to: sort }
  judge:
    number: 20
    entry:
      - judge(nest)
      - IF NOT is_steady THEN reject(nest, unsteady)
      - nok_in_a_row := SEL(nest.nok, 0, nok_in_a_row + 1)

  sort:
    number: 30
    doc: Waits for the housing to pass its chute.
    exit: leave(nest)
    budget: 1.2 s
    timeout: { alarm: not-sorted }
    next: { when: gate.sorted, to: wait }

  home:
    number: 90
    initial: resetting
    entry: reject(nest, interrupted)
    do: open_clamp
    timeout: { after: 3 s, alarm: clamp-late }
    next:
      - { when: clamp.retracted AND step.t >= clamp_time AND part_present, to: purge }
      - { when: clamp.retracted AND step.t >= clamp_time, to: homed }
  purge:
    number: 91
    doc: Waits for a housing that was left in the nest to pass the NOK chute.
    timeout: { after: 3 s, alarm: not-sorted }
    next: { when: gate.sorted, to: homed }
  homed:
    number: 92
    entry: leave(nest)
    next: end

plant:
  conditions:
    defect_rate:   { unit: "%", default: 8 % }
    air_supply:    { unit: bar, default: 6 bar }
    estop_pressed: { default: false }
    guard_open:    { default: false }
    clamp_stuck:   { default: false }
    gate_stuck:    { default: false }
    flap_stuck:    { default: false }
    vent_blocked:  { default: false }
    seal_torn:     { default: false, doc: From the next clamping on. }
    sensor_dead:   { default: false }
    parts_bounce:  { default: false }
    parts_hang:    { unit: s, default: 0 s, doc: How long each hangs above the chutes. }
    gate_welded:   { default: false, doc: The gate's relay stays closed once it has closed. }
    fill_welded:   { default: false, doc: "The fill valve stays open, and so makes up for any leak." }
    extra_volume:  { unit: "%", default: 0 %, doc: "A swollen hose, which makes every leak look smaller." }
  parts:
    upstream: { type: source, every: 5 s, defect_rate: defect_rate, marginal_rate: defect_rate / 8 }
    belt:     { type: conveyor, from: upstream, run: feed, time: 0.6 s }
    fixture:  { type: nest, from: belt, load: feed, release: eject, tests: housing.value > test_pressure / 2 }
    bins:
      type: chutes
      from: fixture
      to_ok: diverter.position > 0.5
      flap_open: NOT ok_flap OR flap.position > 0.5
      bounces: parts_bounce
      hangs: parts_hang
    diverter: { type: cylinder, extend: gate_to_ok OR gate_welded AND NOT diverter.retracted, time: 0.2 s, stuck: gate_stuck }
    flap:     { type: cylinder, extend: open_flap, time: 0.15 s, stuck: flap_stuck }
    rod:
      type: cylinder
      extend: close_clamp
      time: 0.4 s
      stuck: clamp_stuck OR close_clamp = open_clamp OR air_supply < 2 bar
    drawing:   # what the customer allows the two known housings
      type: lag
      unit: cm³/min
      target: SEL(seal_diameter = 60 mm, SEL(seal_diameter = 40 mm, max_leak, 5 cm³/min), 20 cm³/min)
      time: 0 s
    hole:      # tight housings lose up to 75 % of that; of the porous ones a quarter lose under 115 %
      type: lag
      unit: cm³/min
      target: >-
        drawing.value * SEL(fixture.bad,
        SEL(fixture.marginal, 0.05 + 0.7 * fixture.spread, 0.8 + 0.2 * fixture.spread),
        1.001 + 9 * fixture.spread * fixture.spread * fixture.spread)
      time: 0 s
    seal:      # it keeps its leak while it is clamped
      type: lag
      unit: cm³/min
      target: SEL(rod.extended, SEL(seal_torn, 0, 200) * drawing.value, seal.value)
      time: 0 s
    losses:
      type: lag
      unit: cm³/min
      target: hole.value + seal.value + SEL(reference_leak, 0, reference_share) * drawing.value
      time: 0 s
    housing:
      type: lag
      unit: bar
      target: SEL((fill OR fill_welded) AND shut_vent, 0 bar, MIN(regulator, air_supply))
      time: >-
        SEL(rod.extended AND (shut_vent OR vent_blocked), 0.12 s,
        SEL(fill OR fill_welded, (1 + extra_volume) * test_volume * test_pressure / (losses.value * atmosphere), 0.25 s))
    ripple:   { type: noise, unit: mbar, most: 0.05 mbar }
  sensors:
    estop_ok: NOT estop_pressed
    guard_closed: NOT guard_open
    air: air_supply
    part_present: fixture.present
    clamp_closed: rod.extended
    clamp_open: rod.retracted
    pressure: SEL(sensor_dead, housing.value + ripple.value, UNKNOWN)
    gate_at_ok: diverter.extended
    gate_at_nok: diverter.retracted
    flap_open: flap.extended
    flap_closed: flap.retracted
    ok_chute: bins.ok
    nok_chute: bins.nok
  stations: { nest: fixture }
  readings:
    leak_rate: { at: fixture, value: hole.value, tolerance: 0.1 * drawing.value }
  damage:
    the clamp opened under pressure:
      when: open_clamp AND housing.value > 0.3 bar
      guards: { open_clamp: pressure }
    a housing was pushed against the clamp:
      when: (eject OR feed) AND rod.position > 0.2
      guards: { eject: clamp_open, feed: clamp_open }
