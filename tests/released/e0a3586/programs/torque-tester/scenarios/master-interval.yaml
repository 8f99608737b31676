version: 1
name: the master part is due again by the clock
set: { master_interval: 2 min }
plant: { welds: good }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { retained: { master: passed } }, within: 20 s }
  - { expect: { retained: { master: passed } }, for: 110 s }
  - { expect: { step: await-master }, within: 30 s }
