version: 1
name: both end switches of the lift on abort the machine
set: { master_check: false, nok_streak_limit: 9 }
plant: { welds: good, lift_switch_stuck: true }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { state: Aborted, first_out: switch-fault, plant: { damage: 0 } }, within: 20 s }
