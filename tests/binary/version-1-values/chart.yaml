version: 1
name: counter
inputs:
  code: { number: 1, type: count }
  size: { number: 2, options: { small: 1, large: 2 } }
  height: { number: 3, unit: mm }
  sensed: { number: 4 }
outputs:
  push: { number: 1 }
  echo: { number: 2, type: count }
  lane: { number: 3, options: { left: 1, right: 2 } }
setpoints:
  dwell: { number: 1, unit: s, default: 0.3 s }
  lot: { number: 2, type: count, default: 12 }
variables:
  made: { type: count, retain: true, number: 1 }
measurements:
  height: { unit: mm, value: height, max: 5 mm }
stations: [nest]
steps:
  rest: { number: 1, initial: true, next: { when: step.t >= 0.04 s, to: gauge } }
  gauge:
    number: 2
    entry: ["enter(nest, code)", "measure(nest, height)"]
    do: [push, echo := made + lot, lane := right]
    exit: ["judge(nest)", "route(nest)", "leave(nest)", made := made + 1]
    next: { when: sensed AND step.t >= dwell, to: rest }
plant:
  sensors: { code: 4000000001, size: large, height: 4.25 mm, sensed: push }
