version: 1
name: the oiler pulses every so many indexes
set: { master_check: false, oil_every: 3 }
plant: { welds: good }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { retained: { indexes_since_oil: 3 }, outputs: { oiler: false } }, within: 60 s }
  - { expect: { outputs: { oiler: true } }, within: 20 s }
  - { expect: { outputs: { oiler: false } }, within: 1.1 s }
