version: 1
name: labeller-1
program: labeller
io_map: map.yaml
scan: { period: 10 ms, priority: 0, budget: 10 ms, overruns_to_fault: 10000, watchdog: 60 s }
recipes:
  first:
    article: "007"
    least_id: 18446744073709551001
    zones[1].limit: 3 mm
