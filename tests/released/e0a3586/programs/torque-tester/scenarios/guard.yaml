version: 1
name: an open guard stops the index, and a reset finishes it
set: { master_check: false }
plant: { welds: good }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { inputs: { in_position: false } }, within: 20 s }
  - { after: 1 s, inject: { guard_open: true }, expect: { state: Aborted, first_out: guard-open, last_reason: aborted, outputs: { index: false } }, within: 50 ms }
  - { inject: { guard_open: false } }
  - { after: 1 s, do: clear, expect: { state: Stopped }, within: 1 s }
  - { do: reset, expect: { state: Idle }, within: 10 s }
  - { do: start }
  - { expect: { count_ok: ">= 2", plant: { escapes: 0, damage: 0 } }, within: 120 s }
