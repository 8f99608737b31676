version: 1
name: the chain does not move under a lift that is stuck up
set: { master_check: false }
plant: { welds: good }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { step: prove }, within: 20 s }
  - { inject: { lift_stuck: true }, expect: { state: Stopped, first_out: lift-timeout }, within: 10 s }
  - { do: reset, expect: { outputs: { index: false }, plant: { escapes: 0, damage: 0 } }, for: 10 s }
