// The CRC of Modbus over a frame of 64 bytes, bit by bit.
FUNCTION Crc : WORD
  VAR_IN_OUT frame : ARRAY[1..64] OF BYTE; END_VAR
  VAR i, round : INT; END_VAR
  Crc := 16#FFFF;
  FOR i := 1 TO 64 DO
    Crc := Crc XOR frame[i];
    FOR round := 1 TO 8 DO
      IF Crc.0 THEN Crc := SHR(Crc, 1) XOR 16#A001; ELSE Crc := SHR(Crc, 1); END_IF;
    END_FOR;
  END_FOR;
END_FUNCTION

PROGRAM main
  VAR frame : ARRAY[1..64] OF BYTE; scans, result : DINT; END_VAR
  scans := scans + 1;
  frame[scans MOD 64 + 1] := DINT_TO_BYTE(result + scans);
  result := WORD_TO_DINT(Crc(frame));
END_PROGRAM
