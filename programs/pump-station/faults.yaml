# What `takt soak --time 24h --faults` does to the plant, beside the faults that it has for every machine.
version: 1
faults:
  storm:         { inject: { inflow: 170 m³/h }, lasts: 10 min }
  dead-sensor:   { inject: { sensor_dead: true }, lasts: 15 min }
  frozen-sensor: { sensors: { level: { freezes: true } }, lasts: 15 min }
  overload-1:    { inject: { overload_1: true } }
  overload-2:    { inject: { overload_2: true } }
  broken-coil-1: { inject: { coil_broken_1: true } }
  broken-coil-2: { inject: { coil_broken_2: true } }
  switched-off:  { inject: { switched_off_1: true } }
operator:
  - { alarm: pump_1.no_response, press: retry }
  - { alarm: pump_2.no_response, press: retry }
