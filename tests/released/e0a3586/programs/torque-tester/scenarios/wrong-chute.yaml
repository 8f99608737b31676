version: 1
name: a bad part in the OK chute stops the line and marks the rack
set: { master_check: false }
plant: { welds: good, next_weld: weak, next_part_bounces: true }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { state: Stopped, first_out: wrong-chute, retained: { ok_rack_suspect: true } }, within: 40 s }
  - { do: acknowledge }
  - { do: reset, refused: true }
  - { do: restart, expect: { state: Aborted, retained: { ok_rack_suspect: true } }, within: 1 s }
