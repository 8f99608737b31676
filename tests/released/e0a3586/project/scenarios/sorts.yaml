# yaml-language-server: $schema=../schemas/scenario.json
version: 1
name: good parts go to OK, and bad ones to NOK
plant: { defect_rate: 0 % }
steps:
  - { do: reset, expect: { state: Idle }, within: 2 s }
  - { do: start, expect: { plant: { ok_rack: 2 }, count_nok: 0 }, within: 15 s }
  - { inject: { defect_rate: 100 % }, expect: { last_reason: wrong-height }, within: 20 s }
  - { expect: { plant: { nok_rack: 1, escapes: 0 } }, within: 3 s }
