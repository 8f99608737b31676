version: 1
name: a new recipe waits until the parts on the chain are judged
set: { master_check: false }
plant: { welds: good }
steps:
  - { do: reset, expect: { state: Idle }, within: 5 s }
  - { do: start, expect: { state: Execute }, within: 1 s }
  - { expect: { step: index }, within: 20 s }
  - { do: { set: { proof_torque: 140 N·m } }, refused: true }
  - { do: { recipe: bracket-m12 }, expect: { recipe: bracket-m8 }, for: 5 s }
  - { expect: { recipe: bracket-m12, setpoints: { nut: M12 } }, within: 10 s }
  - { expect: { count_ok: 3, count_nok: 0, plant: { escapes: 0, damage: 0 } }, within: 80 s }
