version: 1
name: an emergency stop in the test makes that part NOK
set: { master_check: false }
plant: { welds: good }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { step: prove }, within: 20 s }
  - { inject: { estop_pressed: true }, expect: { state: Aborted, first_out: emergency-stop, last_reason: interrupted-test, outputs: { lift: false, tool_run: false } }, within: 50 ms }
  - { do: clear, refused: true }
  - { inject: { estop_pressed: false } }
  - { after: 1 s, do: clear, expect: { state: Stopped }, within: 1 s }
  - { do: reset, expect: { state: Idle }, within: 10 s }
  - { do: start }
  - { expect: { count_ok: ">= 2", plant: { escapes: 0, damage: 0 } }, within: 120 s }
