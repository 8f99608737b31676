version: 1
name: a rejected bale that a welded valve loads is put in doubt
plant: { crop: long, approach_time: 2 s }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { step: weigh }, within: 20 s }
  - { inject: { welded: raise-spike }, expect: { last_reason: too-long, alarm: none }, within: 2 s }
  - { expect: { alarm: parts-in-doubt, plant: { escapes: 1 } }, within: 20 s }
