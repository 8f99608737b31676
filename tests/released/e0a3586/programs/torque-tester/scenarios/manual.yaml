version: 1
name: interlocks hold when jogging
set: { master_check: false }
plant: { welds: good }
steps:
  - { do: { jog: lift }, refused: true }
  - { do: { release: lift } }
  - { do: { mode: manual } }
  - { do: { jog: tool_run }, expect: { outputs: { tool_run: false } }, for: 2 s }
  - { do: { release: tool_run } }
  - { do: { jog: lift }, expect: { inputs: { lift_up: true } }, within: 2 s }
  - { do: { jog: index }, expect: { outputs: { index: false } }, for: 2 s }
  - { do: { release: lift }, expect: { outputs: { index: true } }, within: 2 s }
  - { do: { release: index }, expect: { outputs: { index: false }, plant: { escapes: 0, damage: 0 } }, within: 50 ms }
