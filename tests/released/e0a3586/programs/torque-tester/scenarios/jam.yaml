version: 1
name: a jammed chain names its step, then stops the machine
set: { master_check: false }
plant: { welds: good }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { inputs: { in_position: false } }, within: 20 s }
  - { inject: { chain_jammed: true }, expect: { alarm: step-budget, step: index }, within: 5 s }
  - { expect: { state: Stopped, first_out: index-timeout }, within: 5 s }
  - { inject: { chain_jammed: false } }
  - { do: reset, expect: { state: Idle, last_reason: lost-track }, within: 10 s }
  - { do: start }
  - { expect: { count_ok: ">= 1", plant: { escapes: 0, damage: 0 } }, within: 120 s }
