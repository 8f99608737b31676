version: 1
name: gauge
program: chart.yaml
io_map: map.yaml
scan: { period: 10 ms }
recipes: { only: {} }
