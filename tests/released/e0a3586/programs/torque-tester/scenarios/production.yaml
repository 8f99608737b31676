version: 1
name: it keeps up with a welder at 250 parts an hour
plant: { welds: good, welder_period: 14.4 s }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { count_ok: 20, count_nok: 0, alarm: none, outputs: { ok_lamp: true, nok_lamp: false } }, within: 320 s }
  - { expect: { plant: { ok_rack: 20, escapes: 0, damage: 0 } }, within: 3 s }
