version: 1
name: the second pump helps in a storm, but never starts with the first
plant: { inflow: 170 m³/h, start_level: 2.1 m }
steps:
  - { expect: { outputs: { run_1: true } }, within: 1 s }
  - { expect: { outputs: { run_2: false } }, for: 4 s }
  - { expect: { outputs: { run_1: true, run_2: true } }, within: 2 s }
  - { expect: { outputs: { run_1: false, run_2: false }, alarm: none }, within: 6 min }
