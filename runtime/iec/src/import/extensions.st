(* The blocks that Beremiz and OpenPLC offer beside the standard's, with their pins and results.
   A time is divided by T#1s, so that it counts in seconds in either dialect. *)

FUNCTION_BLOCK HYSTERESIS
  VAR_INPUT XIN1, XIN2, EPS : REAL; END_VAR
  VAR_OUTPUT Q : BOOL; END_VAR
  Q := SEL(Q, XIN1 > XIN2 + EPS, NOT (XIN1 < XIN2 - EPS));
END_FUNCTION_BLOCK

FUNCTION_BLOCK INTEGRAL
  VAR_INPUT RUN, R1 : BOOL; XIN, X0 : REAL; CYCLE : TIME; END_VAR
  VAR_OUTPUT Q : BOOL; XOUT : REAL; END_VAR
  IF RUN THEN XOUT := XOUT + XIN * (TIME_TO_REAL(CYCLE) / TIME_TO_REAL(T#1s)); END_IF;
  IF R1 THEN XOUT := X0; END_IF;
  Q := NOT R1;
END_FUNCTION_BLOCK

(* The slope of a line through the last four samples. *)
FUNCTION_BLOCK DERIVATIVE
  VAR_INPUT RUN : BOOL; XIN : REAL; CYCLE : TIME; END_VAR
  VAR_OUTPUT XOUT : REAL; END_VAR
  VAR past : ARRAY[1..3] OF REAL; END_VAR
  XOUT := 0.0;
  IF RUN THEN
    XOUT := (3.0 * (XIN - past[3]) + past[1] - past[2]) / (10.0 * (TIME_TO_REAL(CYCLE) / TIME_TO_REAL(T#1s)));
  END_IF;
  past[3] := SEL(RUN, XIN, past[2]);
  past[2] := SEL(RUN, XIN, past[1]);
  past[1] := XIN;
END_FUNCTION_BLOCK

(* The error is PV - SP. TR and TD are in seconds. *)
FUNCTION_BLOCK PID
  VAR_INPUT AUTO : BOOL; PV, SP, X0, KP, TR, TD : REAL; CYCLE : TIME; END_VAR
  VAR_OUTPUT XOUT : REAL; END_VAR
  VAR ERROR, area, slope, seconds : REAL; past : ARRAY[1..3] OF REAL; END_VAR
  ERROR := PV - SP;
  seconds := TIME_TO_REAL(CYCLE) / TIME_TO_REAL(T#1s);
  IF AUTO THEN
    area := area + ERROR * seconds;
    slope := (3.0 * (ERROR - past[3]) + past[1] - past[2]) / (10.0 * seconds);
  ELSE
    area := TR * (X0 - ERROR);
    slope := 0.0;
  END_IF;
  past[3] := SEL(AUTO, ERROR, past[2]);
  past[2] := SEL(AUTO, ERROR, past[1]);
  past[1] := ERROR;
  XOUT := KP * (ERROR + area / TR + slope * TD);
END_FUNCTION_BLOCK

(* From X0 to X1 in the time TR. *)
FUNCTION_BLOCK RAMP
  VAR_INPUT RUN : BOOL; X0, X1 : REAL; TR, CYCLE : TIME; END_VAR
  VAR_OUTPUT BUSY : BOOL; XOUT : REAL; END_VAR
  VAR origin : REAL; spent : TIME; END_VAR
  BUSY := RUN AND spent < TR;
  IF BUSY THEN
    XOUT := origin + (X1 - origin) * TIME_TO_REAL(spent) / TIME_TO_REAL(TR);
    spent := spent + CYCLE;
  ELSIF RUN THEN
    XOUT := X1;
  ELSE
    origin := X0;
    spent := T#0s;
    XOUT := X0;
  END_IF;
END_FUNCTION_BLOCK
