version: 1
name: parts in the machine at a restart end NOK
set: { master_check: false }
plant: { welds: good }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { step: lower }, within: 20 s }
  - { do: restart, expect: { state: Aborted, last_reason: unknown-after-restart, count_nok: 1 }, within: 1 s }
  - { after: 1 s, do: clear, expect: { state: Stopped }, within: 1 s }
  - { do: reset, expect: { state: Idle }, within: 10 s }
  - { do: start }
  - { expect: { count_ok: ">= 1", plant: { escapes: 0, damage: 0 } }, within: 120 s }
  - { expect: { count_nok: 1, plant: { nok_rack: 1 } } }
