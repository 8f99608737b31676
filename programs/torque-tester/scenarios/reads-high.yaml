version: 1
name: the limit master shows a transducer that reads 6 % high
plant: { welds: good }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { count_ok: 2 }, within: 90 s }
  - { inject: { transducer_gain: 106 % }, do: { batch: B2 } }
  - { expect: { state: Stopped, first_out: master-passed, alarm: ok-rack-suspect }, within: 90 s }
