version: 1
name: production waits for the master part at each batch
plant: { welds: good, operator_away: true }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { step: await-master, outputs: { master_wanted: true } }, within: 1 s }
  - { expect: { outputs: { ready_for_part: false } }, for: 60 s }
  - { inject: { operator_away: false }, expect: { count_ok: 1, count_nok: 0 }, within: 60 s }
  - { do: { batch: B2 }, expect: { step: await-master }, within: 40 s }
  - { expect: { retained: { master: passed }, count_nok: 0 }, within: 40 s }
