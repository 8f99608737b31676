version: 1
name: counter
program: chart.yaml
io_map: map.yaml
scan: { period: 200 ms, budget: 200 ms, watchdog: 10 s, priority: 0 }
recorder: { length: 1 s }
recipes: { only: {} }
