version: 1
name: a good part waits until its record is on disk
set: { master_check: false }
plant: { welds: good }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { do: { journal: stalled }, expect: { step: record }, within: 40 s }
  - { expect: { count_ok: 0, outputs: { divert_ok: false, eject: false } }, for: 20 s }
  - { do: { journal: running }, expect: { count_ok: 1, plant: { ok_rack: 1 } }, within: 3 s }
