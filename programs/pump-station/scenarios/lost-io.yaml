version: 1
name: lost I/O stops the pumps, and they wait for an operator
plant: { start_level: 1.7 m }
steps:
  - { expect: { outputs: { run_1: true } }, within: 1 s }
  - { do: { link: down }, expect: { state: Aborted, first_out: io-lost }, within: 3 s }
  - { do: { link: up }, expect: { outputs: { run_1: false, run_2: false, beacon: true } }, within: 2 s, for: 30 s }
