version: 1
name: without the level sensor the floats keep the well from overflowing
plant: { start_level: 2.2 m, sensor_dead: true }
steps:
  - { expect: { alarm: level_failed, outputs: { run_1: false } }, within: 1 s }
  - { expect: { alarm: high_water, outputs: { run_1: true, run_2: true } }, within: 1 min }
  - { expect: { outputs: { run_1: false, run_2: false } }, within: 2 min }
  - { expect: { plant: { damage: 0 }, state: Execute }, for: 10 min }
