version: 1
name: a false arrival stops the machine, and a reset drives a whole index
set: { master_check: false }
plant: { welds: good }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { inputs: { in_position: false } }, within: 20 s }
  - { after: 1 s, inject: { position_switch_stuck: true }, expect: { state: Stopped, first_out: position-lost, last_reason: lost-track }, within: 0.5 s }
  - { do: reset, expect: { state: Idle, inputs: { part_at_test: true }, plant: { damage: 0 } }, within: 6 s }
  - { inject: { position_switch_stuck: false }, do: start }
  - { expect: { count_ok: 1, plant: { escapes: 0, damage: 0 } }, within: 60 s }
