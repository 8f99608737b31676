version: 1
name: a crash with a reject at rest in a stopped machine puts nothing in doubt
set: { master_check: false, nok_streak_limit: 9 }
plant: { welds: weak }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { count_nok: 1 }, within: 40 s }
  - { do: stop, expect: { state: Stopped }, within: 5 s }
  - { after: 1 s, do: restart, expect: { state: Aborted }, within: 1 s }
  - { after: 1 s, do: clear, expect: { state: Stopped }, within: 1 s }
  - { do: reset, expect: { state: Idle }, within: 5 s }
