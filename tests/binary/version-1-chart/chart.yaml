version: 1
name: pusher
inputs: { at_end: { number: 1 } }
outputs: { push: { number: 1 } }
alarms: { worn: { number: 1, reaction: stop, when: strokes >= 8 } }
variables: { strokes: { type: count } }
steps:
  rest: { number: 1, initial: true, next: { when: step.t >= 0.1 s, to: stroke } }
  stroke: { number: 2, do: push, exit: strokes := strokes + 1, next: { when: at_end AND step.t >= 0.1 s, to: rest } }
plant:
  sensors: { at_end: push }
