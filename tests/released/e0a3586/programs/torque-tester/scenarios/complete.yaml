version: 1
name: Complete runs the chain empty
set: { master_check: false }
plant: { welds: good }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { step: index }, within: 20 s }
  - { do: complete, expect: { state: Complete, plant: { ok_rack: 1 } }, within: 30 s }
