version: 1
name: a part that falls off the chain is NOK and stops the machine
set: { master_check: false, nok_streak_limit: 9 }
plant: { welds: good, next_part_falls: true }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { state: Stopped, first_out: part-lost, last_reason: lost-track }, within: 20 s }
