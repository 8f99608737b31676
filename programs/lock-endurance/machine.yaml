version: 1
name: lock-test-1
program: lock-endurance
io_map: ../../io-maps/lock-endurance.yaml
scan: { period: 10 ms, budget: 2 ms }

# What was built. src/data.rs lists the other keys and their defaults.
machine:
  site_air: 100 L/min
  longest_test: 96 h

# The first recipe is the default.
recipes:
  life-test:
    air_pressure: 6 bar
    door_force: 277.57 N
    knob_torque: 1 N·m
    cycles: 100000
    ideal_cycle: 260000 s
  short:
    air_pressure: 6 bar
    door_force: 277.57 N
    knob_torque: 1 N·m
    cycles: 20
    ideal_cycle: 52 s
