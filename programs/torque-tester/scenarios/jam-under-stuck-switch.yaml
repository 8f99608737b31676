version: 1
name: the welder is not asked while the last part may still be at load
set: { master_check: false }
plant: { welds: good, welder_period: 1 s }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { inputs: { in_position: false } }, within: 20 s }
  - { inject: { chain_jammed: true } }
  - { after: 7 s, inject: { position_switch_stuck: true }, expect: { state: Stopped, first_out: ok-rack-suspect }, within: 5 s }
  - { after: 3 s, do: [{ press: rack-quarantined }, reset], expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Stopped, first_out: no-chute, plant: { damage: 0 } }, within: 15 s }
  - { after: 3 s, do: [{ press: rack-quarantined }, reset], expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Stopped, first_out: index-timeout, plant: { damage: 0 } }, within: 15 s }
  - { inject: { chain_jammed: false, position_switch_stuck: false } }
  - { after: 1 s, do: reset, expect: { state: Idle }, within: 10 s }
  - { do: start, expect: { count_ok: 1, plant: { escapes: 0, damage: 0 } }, within: 60 s }
