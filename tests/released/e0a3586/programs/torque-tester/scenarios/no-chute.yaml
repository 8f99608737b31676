version: 1
name: a part in neither chute stops the line and marks the rack
set: { master_check: false }
plant: { welds: good, next_part_hangs: true }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { state: Stopped, first_out: no-chute, retained: { ok_rack_suspect: true } }, within: 40 s }
