version: 1
name: leak-test-1
program: chart.yaml
io_map: ../../io-maps/leak-tester.yaml
scan: { period: 10 ms, budget: 2 ms }
takt: 12 s
ideal_cycle: 8.5 s
machine:
  clamp_bore: 63 mm
  sensor_range: 6 bar
  sensor_step: 0.1 mbar
  reference_leak_fitted: true
recipes:
  pump-housing:
    test_pressure: 2 bar
    max_leak: 20 cm³/min
    test_volume: 150 cm³
    seal_diameter: 60 mm
  valve-body:
    test_pressure: 4 bar
    max_leak: 5 cm³/min
    test_volume: 60 cm³
    seal_diameter: 40 mm
