// 16 analogue channels, each through a filter of 32 taps and a limit.
PROGRAM main
  VAR
    samples : ARRAY[0..15, 0..31] OF REAL;
    channel, tap, newest : INT;
    scans, result : DINT;
    sum : REAL;
  END_VAR
  scans := scans + 1;
  newest := (newest + 1) MOD 32;
  FOR channel := 0 TO 15 DO
    samples[channel, newest] := DINT_TO_REAL(scans * (channel + 3) MOD 101);
    sum := 0.0;
    FOR tap := 0 TO 31 DO
      sum := sum + samples[channel, (newest + tap) MOD 32] * INT_TO_REAL(32 - tap);
    END_FOR;
    result := (result + REAL_TO_DINT(LIMIT(10.0, sum / 512.0, 60.0))) MOD 1000003;
  END_FOR;
END_PROGRAM
