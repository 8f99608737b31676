version: 1
name: the last parts are sorted when the welder stops
set: { master_check: false }
plant: { welds: good }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { step: index }, within: 20 s }
  - { inject: { welder_stopped: true }, expect: { count_ok: 1, plant: { ok_rack: 1 } }, within: 60 s }
