version: 1
name: low air holds the machine
set: { master_check: false }
plant: { welds: good }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { after: 10 s, inject: { air_supply: 2.5 bar }, expect: { state: Held, first_out: low-air }, within: 10 s }
  - { do: unhold, refused: true }
  - { inject: { air_supply: 6 bar } }
  - { after: 1 s, do: unhold, expect: { count_ok: 2, count_nok: 0, plant: { escapes: 0, damage: 0 } }, within: 60 s }
