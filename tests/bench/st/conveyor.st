// 200 zones of an accumulating conveyor, each with an edge and two timers.
FUNCTION_BLOCK Zone
  VAR_INPUT offered, next_free : BOOL; END_VAR
  VAR_OUTPUT occupied, leaving, jammed : BOOL; boxes : DINT; END_VAR
  VAR arrival : R_TRIG; travel, jam : TON; END_VAR
  occupied := NOT leaving AND (occupied OR offered);
  arrival(CLK := occupied);
  IF arrival.Q THEN boxes := boxes + 1; END_IF;
  travel(IN := occupied, PT := T#30ms);
  leaving := travel.Q AND next_free;
  jam(IN := travel.Q AND NOT next_free, PT := T#50ms);
  jammed := jam.Q;
END_FUNCTION_BLOCK

PROGRAM main
  VAR zones : ARRAY[0..199] OF Zone; i, scans, result : DINT; offered, next_free : BOOL; END_VAR
  scans := scans + 1;
  offered := scans MOD 7 = 0;
  FOR i := 0 TO 199 DO
    IF i < 199 THEN next_free := NOT zones[i + 1].occupied; ELSE next_free := scans MOD 100 < 60; END_IF;
    zones[i](offered := offered, next_free := next_free);
    offered := zones[i].leaving;
    IF zones[i].jammed THEN result := result + 1; END_IF;
  END_FOR;
  result := (result + zones[199].boxes) MOD 1000003;
END_PROGRAM
