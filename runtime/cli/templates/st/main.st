// A conveyor that runs from Start to Stop, and counts the boxes that pass its eye.
PROGRAM main
VAR
    start AT %IX0.0 : BOOL;  // The Start button is pressed
    stop  AT %IX0.1 : BOOL;  // The Stop button is pressed
    eye   AT %IX0.2 : BOOL;  // A box is in the light barrier
    motor AT %QX0.0 : BOOL;  // Runs the belt
    passing : R_TRIG;
END_VAR
VAR RETAIN
    boxes : UDINT;           // Boxes that have passed
END_VAR
    motor := (start OR motor) AND NOT stop;

    passing(CLK := eye);
    IF passing.Q THEN
        boxes := boxes + 1;
    END_IF;
END_PROGRAM
