version: 1
name: a full NOK rack suspends the machine until it is changed
set: { master_check: false, nok_streak_limit: 9 }
plant: { welds: weak, rack_capacity: 2, operator_away: true }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { state: Suspended, alarm: nok-rack-full }, within: 80 s }
  - { inject: { operator_away: false }, expect: { state: Execute }, within: 10 s }
