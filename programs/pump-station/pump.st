// One pump with its contactor.
FUNCTION_BLOCK Pump
VAR_INPUT
    wanted  : BOOL;
    in_auto : BOOL;
    healthy : BOOL;
    running : BOOL;
    again   : BOOL;  // Forgets that it did not start
END_VAR
VAR_OUTPUT
    run       : BOOL;
    available : BOOL;
END_VAR
VAR
    tripped     : BOOL;  {takt alarm := warn}  // Its overload relay has tripped. Check the pump, and reset the relay.
    no_response : BOOL;  {takt alarm := warn}  // Its contactor did not close. Check it, then press retry.
    response    : TON;
    resting     : TOF;
    started     : R_TRIG;
    meter       : TAKT_HOUR_METER;
END_VAR
VAR RETAIN
    hours  : LREAL;      {takt keep, unit := h}  // How long it has run
    starts : UDINT;      {takt keep}             // How often it has started
END_VAR
    tripped := NOT healthy;
    response(IN := run AND NOT running, PT := T#3s);
    no_response := response.Q OR no_response AND NOT again;
    available := in_auto AND healthy AND NOT no_response;

    // A pump runs backwards for a moment after it stops, while its riser drains.
    resting(IN := run, PT := T#10s);
    run := wanted AND available AND (run OR NOT resting.Q);

    started(CLK := running);
    IF started.Q THEN
        starts := starts + 1;
    END_IF;
    meter(RUN := running, HOURS := hours);
END_FUNCTION_BLOCK
