version: 1
name: caliper-loader-1
program: line-loader
io_map: ../../io-maps/line-loader.yaml
scan: { period: 10 ms, budget: 4 ms }
# No `takt`: a cycle is a whole batch. The line's pace is the setpoint `line_cycle`.
ideal_cycle: 4.9 s   # for one part, of a batch that needs no flip

# What was built. src/data.rs lists the other keys and their defaults.
machine:
  motor_torque: 89.484 N·m

# The first recipe is the default.
recipes:
  caliper:
    batch: 3
    part_mass: 4.899 kg
    load_radius: 0.35 m
    flip_time: 3 s
    swing_time: 1.5 s
  caliper-fours:
    batch: 4
    part_mass: 4.899 kg
    load_radius: 0.25 m
    flip_time: 3 s
    swing_time: 1.5 s
  small-caliper:
    batch: 5
    part_mass: 2.8 kg
    load_radius: 0.35 m
    flip_time: 3 s
    swing_time: 1.5 s
