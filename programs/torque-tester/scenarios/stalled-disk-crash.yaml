version: 1
name: a doubt outlasts a crash on a stalled disk
set: { master_check: false, nok_streak_limit: 9 }
plant: { welds: good, next_weld: weak, next_part_bounces: true }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { count_nok: 1 }, within: 40 s }
  - { do: { journal: stalled }, expect: { state: Stopped, alarm: ok-rack-suspect }, within: 40 s }
  - { do: [restart, { journal: running }], expect: { state: Aborted }, within: 1 s }
  - { after: 1 s, do: clear, expect: { state: Stopped, alarm: ok-rack-suspect }, within: 1 s }
  - { do: reset, refused: true }
