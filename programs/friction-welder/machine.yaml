version: 1
name: friction-welder-1
program: friction-welder
io_map: ../../io-maps/friction-welder.yaml
scan: { period: 10 ms, budget: 2 ms }
takt: 3 min
ideal_cycle: 92 s

# What was built. src/machine.rs lists the other keys and their defaults.
machine:
  piston_area: 7.143 cm²

# The first recipe is the default. src/recipe.rs lists the setpoints that have defaults.
recipes:
  steel-12: &steel
    material: AISI 1018
    diameter: 12 mm
    spindle_speed: 2234 rpm
    motor_pulley: 80 mm
    spindle_pulley: 125 mm
    heating_pressure: 55 MPa
    forge_pressure: 138 MPa
    heating_time: 12 s
    stop_time: 1 s
    upset: 5 mm
    stick_out: 30 mm
    forge_upset: 3 mm
  steel-12-by-upset:
    <<: *steel
    end_on: upset
    heating_time: 18 s
    ideal_cycle: 91 s

  # The six trial welds.
  trial-steel-10: &trial-10
    material: AISI 1018
    diameter: 10 mm
    spindle_speed: 1800 rpm
    motor_pulley: 2.5 in
    spindle_pulley: 5 in
    stop_time: 2 s
    stick_out: 30 mm
    heating_pressure: 44.6 MPa
    forge_pressure: 138 MPa
    heating_time: 16 s
    upset: 5 mm
    ideal_cycle: 96 s
  trial-steel-12: &trial-12
    material: AISI 1018
    diameter: 12 mm
    spindle_speed: 2400 rpm
    motor_pulley: 3.5 in
    spindle_pulley: 5 in
    stop_time: 2 s
    stick_out: 30 mm
    heating_pressure: 61.9 MPa
    forge_pressure: 138 MPa
    heating_time: 16 s
    upset: 5 mm
    ideal_cycle: 96 s
  trial-copper-10:
    <<: *trial-10
    material: copper
    heating_pressure: 98.1 MPa
    forge_pressure: 98.1 MPa
    heating_time: 20 s
    upset: 2 mm
    ideal_cycle: 100 s
  trial-copper-12:
    <<: *trial-12
    material: copper
    heating_pressure: 92.9 MPa
    forge_pressure: 92.9 MPa
    heating_time: 20 s
    upset: 3 mm
    ideal_cycle: 100 s
  trial-duralumin-10:
    <<: *trial-10
    material: duralumin
    heating_pressure: 89.2 MPa
    forge_pressure: 89.2 MPa
    heating_time: 12 s
    upset: 4 mm
    ideal_cycle: 92 s
  trial-duralumin-12:
    <<: *trial-12
    material: duralumin
    heating_pressure: 68.1 MPa
    forge_pressure: 68.1 MPa
    heating_time: 12 s
    upset: 5 mm
    ideal_cycle: 92 s
