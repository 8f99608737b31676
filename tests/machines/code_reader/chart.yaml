# Reads a carton's barcode and lot, and rejects those with a wrong check digit.
version: 1
name: code-reader
library: barcodes.st
inputs:
  present: { number: 1 }
  barcode: { number: 2, type: ULINT }
  lot:     { number: 4, type: text(8) }
outputs:
  eject: { number: 1 }
  shown: { number: 2, type: text(12) }
variables:
  last: { array: 0..3, members: { barcode: { type: ULINT }, lot: { type: text(8) } } }
stations: nest
reasons: { misprint: { number: 1 } }
measurements: { lot: { type: text(8), value: lot } }
blocks:
  cartons: { type: Tally, array: 2, pulse: [present, eject] }
always:
  - shown := CONCAT('lot ', lot)
steps:
  wait: { number: 1, initial: true, next: { when: present, to: read } }
  read:
    number: 2
    entry:
      - enter(nest, barcode)
      - last[cartons[1].count MOD 4].barcode := barcode
      - last[cartons[1].count MOD 4].lot := lot
      - measure(nest, lot)
      - IF CheckDigit(TRUNC(barcode / 10)) <> barcode MOD 10 THEN reject(nest, misprint)
      - judge(nest)
      - route(nest)
    next: { when: nest.ok OR nest.nok, to: sort }
  sort: { number: 3, entry: set(eject), exit: [reset(eject), leave(nest)], next: { when: NOT present, to: wait } }
plant:
  parts:
    upstream: { type: source, every: 0.3 s, defect_rate: 0.3 }
    fixture:  { type: nest, from: upstream, release: eject }
    bins:     { type: chutes, from: fixture, to_ok: FALSE }
  sensors:
    present: fixture.present
    barcode: SEL(fixture.bad, 4006381333931, 4006381333932)
    lot: "'A-17'"
