version: 1
name: a master part that passes stops the line and marks the rack
plant: { welds: good, tool_fault: always-good }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { state: Stopped, first_out: master-passed, retained: { ok_rack_suspect: true } }, within: 30 s }
  - { do: reset, refused: true }
  - { do: { press: rack-quarantined } }
  - { do: reset, expect: { state: Idle }, within: 10 s }
  - { do: start }
  - { expect: { count_ok: ">= 1", plant: { escapes: 0, damage: 0 } }, within: 120 s }
