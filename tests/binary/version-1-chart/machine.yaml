version: 1
name: pusher
program: chart.yaml
io_map: map.yaml
scan: { period: 20 ms, budget: 20 ms, watchdog: 10 s, priority: 0 }
recipes: { only: {} }
