version: 1
name: a chain that runs a pitch too far sends no untested part to OK
set: { master_check: false }
plant: { welds: good }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { step: lower }, within: 30 s }
  - { inject: { next_index_overruns: 381 mm }, expect: { state: Stopped, last_reason: lost-track }, within: 30 s }
  - { after: 3 s, do: [{ press: rack-quarantined }, reset], expect: { state: Idle }, within: 10 s }
  - { do: start, expect: { count_ok: 1, plant: { escapes: 0, damage: 0 } }, within: 60 s }
