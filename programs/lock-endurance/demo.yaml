# For `takt demo`: a test of under a minute, on locks of which many fail.
version: 1
name: lock-test-demo
program: lock-endurance
io_map: ../../io-maps/lock-endurance.yaml
scan: { period: 10 ms, budget: 2 ms }
ideal_cycle: 52 s
recipes:
  short: { air_pressure: 6 bar, door_force: 277.57 N, knob_torque: 1 N·m, cycles: 20 }
plant: { defect_rate: 30 % }
