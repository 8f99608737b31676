version: 1
name: a suspect rack blocks a reset until it is quarantined
set: { master_check: false, nok_streak_limit: 9 }
plant: { welds: good, next_part_hangs: true }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { state: Stopped, alarm: ok-rack-suspect }, within: 60 s }
  - { do: reset, refused: true }
  - { do: { press: rack-quarantined } }
  - { do: reset, expect: { state: Idle }, within: 5 s }
