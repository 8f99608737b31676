version: 1
plant:
  conditions:
    inflow:        { unit: m³/h, default: 60 m³/h }
    start_level:   { unit: m, default: 1.4 m }
    sensor_dead:   { default: false }
    overload_1:    { default: false }
    overload_2:    { default: false }
    coil_broken_1: { default: false }
    coil_broken_2: { default: false }
    switched_off_1: { default: false }
  parts:
    contactor_1: { type: cylinder, extend: run_1 AND NOT overload_1 AND NOT coil_broken_1, time: 0.1 s }
    contactor_2: { type: cylinder, extend: run_2 AND NOT overload_2 AND NOT coil_broken_2, time: 0.1 s }
    flow_1: { type: lag, unit: m³/h, target: "SEL(contactor_1.extended, 0 m³/h, pump_flow)", time: 1 s }
    flow_2: { type: lag, unit: m³/h, target: "SEL(contactor_2.extended, 0 m³/h, pump_flow)", time: 1 s }
    well:
      type: tank
      unit: m
      rate: (inflow - flow_1.value - flow_2.value) / well_area
      initial: start_level
      min: 0 m
      max: 4 m
    ripple: { type: noise, unit: m, most: 0.01 m }
  sensors:
    level: SEL(sensor_dead, well.value + ripple.value, UNKNOWN)
    high_float: well.value > high_float_level
    low_float: well.value > 0.4 m
    auto_1: NOT switched_off_1
    auto_2: TRUE
    healthy_1: NOT overload_1
    healthy_2: NOT overload_2
    running_1: contactor_1.extended
    running_2: contactor_2.extended
  damage:
    a pump ran dry:
      when: (contactor_1.extended OR contactor_2.extended) AND well.value < 0.3 m
      guards: { run_1: low_float, run_2: low_float }
    the well overflowed:
      when: well.value > 3.9 m
      by_fault: overload_1 OR overload_2 OR coil_broken_1 OR coil_broken_2
      guards: { run_1: [high_float, low_float], run_2: [high_float, low_float] }
