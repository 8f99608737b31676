version: 1
name: __NAME__
program: main.st
io_map: io-map.yaml
scan: { period: 10 ms }
