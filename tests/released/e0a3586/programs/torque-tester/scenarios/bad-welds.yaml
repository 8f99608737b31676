version: 1
name: each kind of bad weld goes to NOK with its reason
set: { master_check: false, nok_streak_limit: 5 }
plant: { welds: good }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { inject: { next_weld: weak }, expect: { last_reason: tore-off, count_nok: 1 }, within: 60 s }
  - { inject: { next_weld: soft }, expect: { last_reason: turned, count_nok: 2 }, within: 60 s }
  - { inject: { next_weld: no-nut }, expect: { last_reason: no-nut, count_nok: 3 }, within: 60 s }
  - { expect: { plant: { nok_rack: 3, bad_parts: 3, escapes: 0, false_rejects: 0 } }, within: 40 s }
