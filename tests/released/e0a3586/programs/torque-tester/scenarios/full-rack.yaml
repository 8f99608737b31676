version: 1
name: a full rack suspends the line until it is changed
set: { master_check: false }
plant: { welds: good, rack_capacity: 2, operator_away: true }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { state: Suspended, alarm: ok-rack-full }, within: 80 s }
  - { expect: { state: Suspended, plant: { ok_rack: 2 } }, for: 60 s }
  - { inject: { operator_away: false }, expect: { state: Execute, alarm: none }, within: 10 s }
