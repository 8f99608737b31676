version: 1
name: two parts stuck together are NOK, and the machine goes on after a reset
set: { master_check: false, nok_streak_limit: 9 }
plant: { welds: good, next_part_doubled: true }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { state: Stopped, first_out: lift-timeout, count_nok: 1 }, within: 20 s }
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { count_ok: 1, plant: { escapes: 0 } }, within: 60 s }
