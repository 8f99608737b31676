version: 1
name: nut-test-1
program: torque-tester
io_map: ../../io-maps/torque-tester.yaml
scan: { period: 10 ms, budget: 2 ms }
takt: 14.4 s

# What was built. src/data.rs lists the other keys and their defaults.
machine:
  stop_pin_diameter: 6 mm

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
  bracket-m5:
    standard: GMW16215
    nut: M5
    proof_torque: 2.5 kgf·m
    stop_pin_distance: 18.03 mm
    index_speed: 0.1 m/s
    air_pressure: 4 kgf/cm²
    tool_program: 3
  bracket-m6:
    standard: GMW16215
    nut: M6
    proof_torque: 3 kgf·m
    stop_pin_distance: 25 mm
    index_speed: 0.1 m/s
    air_pressure: 4 kgf/cm²
    tool_program: 4
  bracket-m10:
    standard: GMW16215
    nut: M10
    proof_torque: 6 kgf·m
    stop_pin_distance: 51.48 mm
    index_speed: 0.1 m/s
    air_pressure: 4 kgf/cm²
    tool_program: 5
  bracket-m12:
    standard: GMW16215
    nut: M12
    proof_torque: 10 kgf·m
    stop_pin_distance: 69.64 mm
    index_speed: 0.1 m/s
    air_pressure: 4 kgf/cm²
    tool_program: 6
  plate-m4:
    standard: TSB1503G
    nut: M4
    proof_torque: 2 kgf·m
    stop_pin_distance: 18.03 mm
    index_speed: 0.1 m/s
    air_pressure: 4 kgf/cm²
    tool_program: 7
  plate-m12:
    standard: TSB1503G
    nut: M12
    proof_torque: 8 kgf·m
    stop_pin_distance: 51.48 mm
    index_speed: 0.1 m/s
    air_pressure: 4 kgf/cm²
    tool_program: 8
