version: 1
name: the chain does not move while the welder shows its hand
set: { master_check: false, nok_streak_limit: 9 }
plant: { welds: good, welder_signal_stuck: true }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { state: Stopped, first_out: welder-handshake, inputs: { in_position: true } }, within: 10 s }
