version: 1
name: text and long integers are compared exactly
plant: { code: "ÖL-4711 <1>" }
steps:
  - { do: reset, expect: { state: Idle }, within: 1 s }
  - do: start
    within: 2 s
    expect:
      count_ok: 1
      outputs: { print: "ÖL-4711 <1>", echo: 18446744073709551001 }
      retained: { last_code: "ÖL-4711 <1>", last_id: "< 18446744073709551002" }
  - { do: { set: { least_id: 18446744073709551003 } }, expect: { count_nok: 1, last_reason: out-of-limits }, within: 2 s }
  - { expect: { count_ok: 2, retained: { last_id: 18446744073709551003 } }, within: 2 s }
  - { do: restart, expect: { retained: { last_code: "ÖL-4711 <1>" } } }
