version: 1
name: a position that freezes as the flow ends puts its part in doubt
set: { cooling_time: 5 s }
plant: { bars: good }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { step: forge }, within: 60 s }
  - { after: 2 s, inject: { frozen_sensor: position }, expect: { count_ok: 1, alarm: none, retained: { unproved_serial: 1 } }, within: 10 s }
  - { inject: { frozen_sensor: none }, expect: { alarm: parts-in-doubt }, within: 100 ms }
