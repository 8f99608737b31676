version: 1
name: the pumps take turns, and their hours and starts outlive a restart
steps:
  - { expect: { outputs: { run_1: true, run_2: false, beacon: false } }, within: 1 min }
  - { expect: { outputs: { run_1: false }, inputs: { level: "< 0.65 m" } }, within: 4 min }
  - { expect: { outputs: { run_1: false, run_2: true } }, within: 4 min }
  - { after: 1 s, do: restart }
  - expect:
      variables: { main.pump_1.starts: 1, main.pump_1.hours: "> 0.04 h", second_leads: true }
    within: 5 s
