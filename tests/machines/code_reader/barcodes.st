(* Of an EAN-13, from its first twelve digits. *)
FUNCTION CheckDigit : INT
VAR_INPUT digits : ULINT; END_VAR
VAR place, sum : INT; END_VAR
FOR place := 1 TO 12 DO
    sum := sum + ULINT_TO_INT(digits MOD 10) * (1 + 2 * (place MOD 2));
    digits := digits / 10;
END_FOR;
CheckDigit := (10 - sum MOD 10) MOD 10;
END_FUNCTION

FUNCTION_BLOCK Tally
VAR_INPUT pulse : BOOL; END_VAR
VAR_OUTPUT count : UDINT; {takt keep} END_VAR
VAR edge : R_TRIG; {takt keep} END_VAR
edge(CLK := pulse);
IF edge.Q THEN count := count + 1; END_IF;
END_FUNCTION_BLOCK
