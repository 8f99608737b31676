version: 1
name: it starts, runs and stops
# Add steps such as: { inputs: { NAME: true }, expect: { outputs: { NAME: true } }, within: 1 s }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 5 s }
  - { expect: { state: Execute, alarm: none }, for: 10 s }
  - { do: stop, expect: { state: Stopped }, within: 5 s }
