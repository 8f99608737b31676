version: 1
name: a tool fault makes the part NOK
set: { master_check: false, nok_streak_limit: 9 }
plant: { welds: good }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { inject: { tool_fault: error }, expect: { last_reason: tool-error }, within: 40 s }
  - { expect: { outputs: { nok_lamp: true, ok_lamp: false } }, within: 1 s }
  - { inject: { tool_fault: wrong-limits }, expect: { last_reason: wrong-limits }, within: 40 s }
  - { inject: { tool_fault: no-angle }, expect: { last_reason: tool-error }, within: 40 s }
  - { inject: { tool_fault: overshoot }, expect: { last_reason: over-torque }, within: 40 s }
  - { inject: { tool_fault: no-result }, expect: { last_reason: no-result }, within: 40 s }
  - { expect: { state: Stopped, first_out: tool-out-of-step, last_reason: stale-result }, within: 40 s }
  - { do: reset, expect: { state: Idle }, within: 10 s }
  - { do: start }
  - { expect: { count_ok: 1, plant: { escapes: 0, damage: 0 } }, within: 80 s }
