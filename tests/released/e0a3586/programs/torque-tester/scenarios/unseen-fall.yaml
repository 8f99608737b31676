version: 1
name: a NOK part that falls during a restart makes the OK rack suspect
set: { master_check: false, nok_streak_limit: 9 }
plant: { welds: weak }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { retained: { nok_part_falling: true } }, within: 60 s }
  - { do: restart, expect: { alarm: ok-rack-suspect }, within: 1 s }
