# A gauge that shows each height in the instant in which it says "done", and keeps it until the next.
# A controller that reads the height before that signal judges a part by the one before.
version: 1
name: gauge
inputs:
  present:   { number: 1 }
  done:      { number: 2 }
  height_in: { number: 3, unit: mm }
outputs:
  request: { number: 1 }
  to_ok:   { number: 2 }
  eject:   { number: 3 }
stations: [nest]
measurements:
  height: { unit: mm, value: height_in, max: 21 mm, reason: too-high }
reasons:
  too-high: { number: 1 }
steps:
  load:
    number: 1
    initial: true
    exit: enter(nest)
    next: { when: present AND NOT done, to: gauge }
  gauge:
    number: 2
    do: request
    exit: ["measure(nest, height)", judge(nest)]
    next: { when: done, to: sort }
  sort:
    number: 3
    do: [route(nest), to_ok := nest.ok, eject := step.t >= 0.1 s AND step.t < 0.4 s]
    exit: leave(nest)
    next: { when: step.t >= 1 s, to: load }
plant:
  parts:
    upstream: { type: source, every: 0.5 s, defect_rate: 50 % }
    fixture:  { type: nest, from: upstream, load: NOT eject, release: eject }
    bins:     { type: chutes, from: fixture, to_ok: to_ok }
    probe:    { type: cylinder, extend: request, time: 40 ms + 20 ms * fixture.spread }
    display:
      type: lag
      unit: mm
      target: SEL(probe.extended, display.value, SEL(fixture.bad, 20 mm, 25 mm))
      time: 0 s
  sensors:
    present: fixture.present
    done: probe.extended
    height_in: display.value
