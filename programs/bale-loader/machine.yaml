version: 1
name: bale-trailer-1
program: bale-loader
io_map: ../../io-maps/bale-loader.yaml
scan: { period: 20 ms, budget: 4 ms }
takt: 60 s
ideal_cycle: 32 s   # with the next bale at hand

# What was built. src/data.rs lists the other keys and their defaults.
machine:
  rail_length: 7.5 m

# The first recipe is the default.
recipes:
  hay:
    bale_mass: 900 kg
    bales: 5
    friction: 0.55
    pusher_speed: 0.15 m/s
    supply_pressure: 100 bar
    relief_pressure: 85 bar
  straw:
    bale_mass: 450 kg
    bales: 6
    friction: 0.55
    pusher_speed: 0.15 m/s
    supply_pressure: 100 bar
    relief_pressure: 60 bar
    bale_length: 1.25 m
    ideal_cycle: 29 s
  hay-on-a-hill:
    bale_mass: 900 kg
    bales: 3
    friction: 0.55
    pusher_speed: 0.12 m/s
    supply_pressure: 100 bar
    relief_pressure: 70 bar
    slope: 8 °
    ideal_cycle: 37 s
