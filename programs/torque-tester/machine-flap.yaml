# The tester with a flap ahead of its OK rack.
version: 1
name: nut-test-2
program: torque-tester
io_map: ../../io-maps/torque-tester-flap.yaml
scan: { period: 10 ms, budget: 2 ms }
takt: 14.4 s
ideal_cycle: 7.4 s

# What was built. src/data.rs lists the other keys and their defaults.
machine:
  stop_pin_diameter: 6 mm
  ok_flap: true
  limit_master: 95 %
  good_master: true

# The first recipe is the default.
recipes:
  bracket-m8:
    standard: GMW16215
    nut: M8
    proof_torque: 4 kgf·m
    stop_pin_distance: 51.48 mm
    index_speed: 0.1 m/s
    air_pressure: 4 kgf/cm²
  bracket-m4:
    standard: GMW16215
    nut: M4
    proof_torque: 2.2 kgf·m
    stop_pin_distance: 18.03 mm
    index_speed: 0.1 m/s
    air_pressure: 4 kgf/cm²
    tool_program: 2
