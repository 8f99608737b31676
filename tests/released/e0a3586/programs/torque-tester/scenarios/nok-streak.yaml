version: 1
name: three NOK parts in a row stop the line
set: { master_check: false }
plant: { welds: weak }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { state: Stopped, first_out: check-welder, count_nok: 3 }, within: 90 s }
  - { inject: { welds: good } }
  - { do: reset, expect: { state: Idle }, within: 10 s }
  - { do: start }
  - { expect: { count_ok: ">= 1", plant: { escapes: 0, damage: 0 } }, within: 120 s }
