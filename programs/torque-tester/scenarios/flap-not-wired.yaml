version: 1
name: a flap that is not seen closed lets nothing start
set: { ok_flap: true }
steps:
  - { do: reset, expect: { state: Stopped, first_out: flap-timeout }, within: 5 s }
