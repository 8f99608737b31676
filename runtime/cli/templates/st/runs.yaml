version: 1
name: the belt runs from Start to Stop, and counts a box
steps:
  - { do: reset, expect: { state: Idle }, within: 1 s }
  - { do: start, expect: { state: Execute, outputs: { motor: false } }, within: 1 s }
  - { inputs: { start: true }, expect: { outputs: { motor: true } }, within: 50 ms }
  - { inputs: { start: false }, expect: { outputs: { motor: true } }, for: 1 s }
  - { inputs: { eye: true }, expect: { variables: { boxes: 1 } }, within: 50 ms }
  - { inputs: { eye: false, stop: true }, expect: { outputs: { motor: false } }, within: 50 ms }
