version: 1
name: pump-station-1
program: [station.st, pump.st]
io_map: ../../io-maps/pump-station.yaml
plant_model: plant.yaml
start_at_boot: true
machine:
  well_area: 3 m²
  pump_flow: 120 m³/h
  lowest_level: 0.5 m
  high_float_level: 2.4 m
  most_starts: 10
recipes:
  dry-weather: {}
  storm: { lead_level: 1.2 m, lag_level: 1.5 m }
