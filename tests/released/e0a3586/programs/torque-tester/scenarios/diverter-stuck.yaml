version: 1
name: nothing is ejected while the diverter sticks at OK
set: { master_check: false }
plant: { welds: good }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { inputs: { diverter_at_ok: true } }, within: 40 s }
  - { inject: { diverter_stuck: true, welds: weak }, expect: { state: Stopped, first_out: diverter-timeout }, within: 10 s }
  - { do: reset, expect: { outputs: { eject: false, index: false }, plant: { escapes: 0, damage: 0 } }, for: 10 s }
