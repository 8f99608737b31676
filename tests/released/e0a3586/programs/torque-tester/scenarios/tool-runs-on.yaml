version: 1
name: a nutrunner that does not stop aborts the machine
set: { master_check: false, nok_streak_limit: 9 }
plant: { welds: good, tool_runs_on: true }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { state: Aborted, alarm: tool-timeout, count_ok: 0 }, within: 30 s }
