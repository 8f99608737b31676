version: 1
name: the other pump stands in for one that has tripped
plant: { start_level: 1.7 m }
steps:
  - { expect: { outputs: { run_1: true } }, within: 1 s }
  - inject: { overload_1: true }
    expect: { outputs: { run_1: false, run_2: true, beacon: true }, alarm: pump_1.tripped, state: Execute }
    within: 1 s
  - { inject: { overload_1: false, overload_2: true }, expect: { outputs: { run_1: true, run_2: false }, alarm: pump_2.tripped }, within: 11 s }
