version: 1
name: lost I/O aborts the machine, and the part in test ends NOK
set: { master_check: false }
plant: { welds: good }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { step: prove }, within: 20 s }
  - { do: { link: down }, expect: { state: Aborted, first_out: io-lost, last_reason: interrupted-test }, within: 600 ms }
  - { do: clear, refused: true }
  - { do: { link: up } }
  - { after: 1 s, do: clear, expect: { state: Stopped }, within: 1 s }
  - { do: reset, expect: { state: Idle }, within: 10 s }
  - { do: start }
  - { expect: { count_ok: ">= 2", plant: { escapes: 0, damage: 0 } }, within: 120 s }
