version: 1
name: the calibrated leak shows a test that reads too low, and the OK bin must be quarantined
plant: { defect_rate: 0 % }
steps:
  - { do: reset, expect: { state: Idle }, within: 2 s }
  - { do: start, expect: { step: prove }, within: 15 s }
  - { expect: { count_ok: 2 }, within: 20 s }
  - { inject: { extra_volume: 20 % }, do: { batch: B2 } }
  - { expect: { state: Stopped, first_out: master-out-of-window, retained: { bin_suspect: true } }, within: 30 s }
  - { do: reset, refused: true }
