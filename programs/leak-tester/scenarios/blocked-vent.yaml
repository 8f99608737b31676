version: 1
name: a reading that does not show the open vent proves nothing
plant: { defect_rate: 0 %, vent_blocked: true }
steps:
  - { do: reset, expect: { state: Idle }, within: 2 s }
  - { do: start }
  - { expect: { state: Stopped, last_reason: unsteady, first_out: not-vented }, within: 20 s }
