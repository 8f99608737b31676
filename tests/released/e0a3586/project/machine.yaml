# yaml-language-server: $schema=schemas/machine.json
version: 1
name: press
program: press
io_map: io-map.yaml
scan: { period: 10 ms }
takt: 6 s
machine:
  probe_bore: 20 mm
recipes:
  standard:
    nominal_height: 20 mm
    tolerance: 0.1 mm
    probe_pressure: 3 bar
