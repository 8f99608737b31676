version: 1
name: a pump that does not start is left out until someone presses retry
plant: { start_level: 1.7 m, coil_broken_1: true }
steps:
  - { expect: { outputs: { run_1: false, run_2: true }, alarm: pump_1.no_response }, within: 4 s }
  - { inject: { coil_broken_1: false }, expect: { outputs: { run_1: false } }, for: 20 s }
  - { do: { press: retry }, expect: { outputs: { run_1: true, run_2: false } }, within: 1 s }
  - inject: { switched_off_1: true, coil_broken_2: true }
    expect: { outputs: { run_1: false, run_2: false }, alarm: pump_2.no_response }
    within: 15 s
