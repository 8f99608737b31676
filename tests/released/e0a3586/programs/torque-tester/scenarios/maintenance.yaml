version: 1
name: Maintenance mode makes one cycle for each command
set: { master_check: false }
plant: { welds: good }
steps:
  - { do: { mode: maintenance } }
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Held, inputs: { part_at_test: true } }, within: 20 s }
  - { do: { mode: production }, refused: true }
