(* A duplex pump station. Two pumps take turns to empty a wet well. The second helps when one is not
   enough, and stands in when one has failed. Float switches back up the level sensor. *)

VAR_GLOBAL
    level      AT %ID0   : REAL;  {takt unit := m}  // Water above the floor of the well
    high_float AT %IX0.0 : BOOL;                    // Closed when the water is too high
    low_float  AT %IX0.1 : BOOL;                    // Closed while the pumps are covered
    auto_1     AT %IX0.2 : BOOL;                    // Pump 1's selector is at Auto
    healthy_1  AT %IX0.3 : BOOL;                    // Pump 1's overload relay has not tripped
    running_1  AT %IX0.4 : BOOL;                    // Pump 1's contactor has closed
    auto_2     AT %IX0.5 : BOOL;                    // Pump 2's selector is at Auto
    healthy_2  AT %IX0.6 : BOOL;                    // Pump 2's overload relay has not tripped
    running_2  AT %IX0.7 : BOOL;                    // Pump 2's contactor has closed

    run_1      AT %QX0.0 : BOOL;  {takt jog, interlock := low_float}  // Pump 1's contactor
    run_2      AT %QX0.1 : BOOL;  {takt jog, interlock := low_float}  // Pump 2's contactor
    beacon     AT %QX0.2 : BOOL;  {takt lamp}                         // Calls for someone to come

    // The pumps stop here
    stop_level : REAL := 0.6;     {takt setpoint, unit := m, min := lowest_level, max := lead_level}
    // The first pump starts here
    lead_level : REAL := 1.6;     {takt setpoint, unit := m, max := lag_level}
    // The second pump starts here
    lag_level  : REAL := 2.0;     {takt setpoint, unit := m, max := high_float_level}
    // How long the pumps run on after the high float has dropped
    run_on     : TIME := T#60s;   {takt setpoint, min := T#5s, max := T#10m}

    well_area        : REAL;      {takt machine, unit := m²}    // The well's floor
    pump_flow        : REAL;      {takt machine, unit := m³/h}  // What one pump moves
    lowest_level     : REAL;      {takt machine, unit := m}     // Below it the pumps draw air
    high_float_level : REAL;      {takt machine, unit := m}     // Where the high float closes
    most_starts      : REAL;      {takt machine}                // What a motor may do in an hour

    retry : BOOL;                 {takt button}  // Tries a pump again that did not start
END_VAR

PROGRAM station
VAR
    level_is_good : BOOL;  {takt good := level}
    first, second : TAKT_HYSTERESIS;
    backup        : TOF;
    stagger       : TON;
    emptied       : F_TRIG;
    one, both     : BOOL;  // How many pumps are needed
    pump_1, pump_2 : Pump;
END_VAR
VAR RETAIN
    second_leads : BOOL;   {takt keep}  // Pump 2 starts first next time
END_VAR
    first(IN := level, ON := lead_level, OFF := stop_level);
    second(IN := level, ON := lag_level, OFF := stop_level);
    backup(IN := high_float, PT := run_on);
    one := low_float AND (level_is_good AND first.Q OR backup.Q);

    // Two motors that start at once would dip the supply.
    stagger(IN := one, PT := T#5s);
    both := stagger.Q AND (level_is_good AND second.Q OR backup.Q);

    emptied(CLK := one);
    IF emptied.Q THEN
        second_leads := NOT second_leads;
    END_IF;

    pump_1(wanted := both OR one AND (NOT second_leads OR NOT pump_2.available),
           in_auto := auto_1, healthy := healthy_1, running := running_1, again := retry, run => run_1);
    pump_2(wanted := both OR one AND (second_leads OR NOT pump_1.available),
           in_auto := auto_2, healthy := healthy_2, running := running_2, again := retry, run => run_2);
END_PROGRAM

// The well fills whatever the machine's state, so it is watched in all of them.
PROGRAM watch {takt always}
VAR
    level_is_good : BOOL;  {takt good := level}
    high_water    : BOOL;  {takt alarm := warn, number := 1}  // The water is at the high float. Check the pumps and the inflow.
    level_failed  : BOOL;  {takt alarm := warn, number := 2}  // The level sensor has no reading, so the floats run the pumps. Check it.
END_VAR
    high_water := high_float;
    level_failed := NOT level_is_good;
    beacon := takt.alarmed OR NOT takt.execute;
END_PROGRAM

PROGRAM limits {takt checks}
VAR
    // would start the motors too often
    starts_an_hour : REAL;  {takt check, max := most_starts, blames := lead_level}
END_VAR
    // The cycle is shortest when the inflow is half a pump's flow. The two pumps share the starts.
    starts_an_hour := pump_flow / (4.0 * well_area * MAX(lead_level - stop_level, 0.001)) / 2.0;
END_PROGRAM

CONFIGURATION site
    TASK control(INTERVAL := T#50ms, PRIORITY := 1);
    PROGRAM main WITH control : station;
END_CONFIGURATION
