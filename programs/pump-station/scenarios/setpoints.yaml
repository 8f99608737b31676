version: 1
name: levels that would wear the motors out are refused
steps:
  - { expect: { state: Execute }, within: 1 s }
  - { do: { set: { lead_level: 0.9 m } }, refused: true }
  - { do: { set: { stop_level: 0.3 m } }, refused: true }
  - { do: { set: { lead_level: 1.3 m } }, expect: { outputs: { run_1: true } }, within: 1 s }
