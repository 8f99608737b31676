version: 1
name: a good result that comes late is not given to the next part
set: { master_check: false }
plant: { welds: good }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { inject: { tool_fault: late-result }, expect: { step: prove }, within: 20 s }
  - { inject: { next_weld: weak }, expect: { last_reason: no-result }, within: 10 s }
  - { expect: { last_reason: stale-result }, within: 30 s }
  - { expect: { count_ok: 1, count_nok: 2, plant: { escapes: 0, damage: 0 } }, within: 60 s }
