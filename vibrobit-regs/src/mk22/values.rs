//! The codes and flags of the MK22's registers.

codes! {
    /// What channel 1 measures.
    Ch1Mode {
        Dc = 0, "dc", "A quantity carried by the DC current";
        Speed = 1, "speed", "Shaft speed";
        TripPin = 2, "trip_pin", "How far an overspeed trip pin stands out";
        Overspeed = 3, "overspeed", "Shaft speed, with setpoints 1 and 2 straight on outputs 1 and 2 within 5-100 ms";
        PeakToPeak = 4, "peak_to_peak", "Peak-to-peak displacement, without pulses";
    }

    /// What channel 2 measures.
    Ch2Mode {
        Dc = 0, "dc", "A quantity carried by the DC current";
        Speed = 1, "speed", "Shaft speed";
        TripPin = 2, "trip_pin", "How far an overspeed trip pin stands out";
        PeakToPeak = 4, "peak_to_peak", "Peak-to-peak displacement, without pulses";
    }

    /// What channel 3 measures.
    Ch3Mode {
        Dc = 0, "dc", "A quantity carried by the DC current";
        Eccentricity = 1, "eccentricity", "Rotor bow, from the orders of the gap";
        PeakToPeak = 4, "peak_to_peak", "Peak-to-peak displacement, without pulses";
    }

    /// What channel 4 measures.
    Ch4Mode {
        Dc = 0, "dc", "A quantity carried by the DC current";
        Linearized = 1, "linearized", "A quantity looked up in the linearization table";
        Formula = 2, "formula", "The result of the formula";
        // Table 24 has no code for it; 3 is the only free one.
        Angle = 3, "angle", "The angle of a slowly turning rotor";
        PeakToPeak = 4, "peak_to_peak", "Peak-to-peak displacement, without pulses";
    }

    /// Where the display puts the decimal point. The codes are those of table 23; table 13 has them reversed.
    DisplayFormat {
        Whole = 0, "####", "From -999 to 9999";
        OneDecimal = 1, "###.#", "From -99.9 to 999.9";
        TwoDecimals = 2, "##.##", "From -9.99 to 99.99";
        ThreeDecimals = 3, "#.###", "From 0.000 to 9.999";
    }

    /// Where the display puts the decimal point of a setpoint.
    SetpointFormat {
        AsValue = 0, "as_value", "Where it does for the main value";
        Whole = 1, "####", "From -999 to 9999";
        OneDecimal = 2, "###.#", "From -99.9 to 999.9";
        TwoDecimals = 3, "##.##", "From -9.99 to 99.99";
        ThreeDecimals = 4, "#.###", "From 0.000 to 9.999";
    }

    /// Where the zero position of a trip pin comes from.
    PinZero {
        Measured = 0, "measured", "It is measured in every run-up";
        MeasuredOrKept = 1, "measured_or_kept", "It is measured, and an earlier one serves if that failed";
        Preset = 2, "preset", "It is the preset value";
        OutOfRange = 3, "out_of_range", "The sensor does not reach it, and the preset value is the distance left";
    }

    /// What the levels of a comparator follow.
    AdaptiveMode {
        Off = 0, "off", "Nothing: they stay at the initial gap";
        MeanGap = 1, "mean_gap", "The gap from the DC current";
        RunningGap = 2, "running_gap", "The gap to the tops of the marks";
    }

    /// Which excursion is the eccentricity. Any code but 0 means all orders.
    EccentricityMeasure {
        FirstOrder = 0, "first_order", "That of the first order";
        AllOrders = 1, "all_orders", "That of orders 1/2 and 1 to 10 together";
    }

    /// The pulses that eccentricity follows.
    EccentricitySync {
        FailOver = 0, "fail_over", "The first input, or the second while the first has none";
        Tacho1 = 1, "tacho1", "The first input";
        Tacho2 = 2, "tacho2", "The second input";
    }

    /// What current output 3 carries while eccentricity is measured. Any code but 0 means the gap.
    EccentricityOutput {
        Eccentricity = 0, "eccentricity", "The eccentricity";
        Gap = 1, "gap", "The gap";
    }

    /// The pulses that mark the zero of the rotor's angle.
    AngleSync {
        Off = 0, "off", "None: the angle is not measured";
        Tacho1 = 1, "tacho1", "The first input";
        Tacho2 = 2, "tacho2", "The second input";
        FailOver = 3, "fail_over", "The first input, or the second while the first has none";
    }

    /// What drives the logic outputs.
    LogicMode {
        Matrix = 0, "matrix", "The matrix";
        Rules = 1, "rules", "A rule for each";
    }

    /// The expansion board.
    Board {
        None = 0, "none", "There is none";
        Comparators = 1, "comparators", "COMP.01-2CH-MK32-MS, with comparators for channels 1 and 2";
    }
}

flags! {
    /// The state of a channel: table 16.
    ChannelStatus: u16 {
        OFF = 0, "off", "The channel is off";
        SENSOR_LOW = 1, "sensor_low", "The sensor current is too low";
        SENSOR_HIGH = 2, "sensor_high", "The sensor current is too high";
        FAULT = 3, "fault", "The value is not compared with the setpoints";
        SETPOINT1 = 4, "setpoint1", "Setpoint 1 has tripped";
        SETPOINT2 = 5, "setpoint2", "Setpoint 2 has tripped";
        SETPOINT3 = 6, "setpoint3", "Setpoint 3 has tripped";
        SETPOINT4 = 7, "setpoint4", "Setpoint 4 has tripped";
        STABLE = 8, "stable", "The value is stable";
        UNSTABLE = 9, "unstable", "The value is not stable";
        USES_PULSES = 10, "uses_pulses", "The channel measures speed or eccentricity";
        STOPPED = 11, "stopped", "The shaft has stopped";
        STOP_TEST = 12, "stop_test", "The STOP signal is being tested";
        SPEED_RESET = 13, "speed_reset", "The speed measurement is held in reset";
        STARTING = 14, "starting", "A pulse has come after a stop, and the next is awaited";
        NO_RESULT = 15, "no_result", "Channels 1 and 2: there are no pulses. Channel 4: the formula has failed";
    }

    /// The state of the module: table 15.
    Status: u16 {
        LOAD_FAILED = 0, "load_failed", "Both copies of a section of settings are bad";
        LOADED_RESERVE = 1, "loaded_reserve", "A section came from its reserve copy";
        BLOCKED_AT_STARTUP = 2, "blocked_at_startup", "The logic outputs are still blocked after a reset";
        BLOCKED_BY_USER = 3, "blocked_by_user", "The logic outputs were blocked by a command or a button";
        RS485_1_OFF = 4, "rs485_1_off", "The first RS485 port is off";
        CAN_OFF = 5, "can_off", "The CAN port is off";
        ONE_WRITE_ALLOWED = 6, "one_write_allowed", "A single write is allowed through the first RS485 port";
        ALL_CHANNELS_OFF = 7, "all_channels_off", "Every channel is off";
        CAPTURE_READY = 8, "capture_ready", "The captured waveform can be read";
        CAPTURE_BUSY = 9, "capture_busy", "A capture waits for its samples";
        STORAGE_FAULT = 10, "storage_fault", "The EEPROM has failed";
        WRITE_PROTECTED = 11, "write_protected", "The EEPROM is write-protected";
        SAVING = 12, "saving", "Settings are being stored";
        SAVED = 13, "saved", "The last save succeeded";
        SAVE_FAILED = 14, "save_failed", "The last save failed";
        NO_SUCH_SECTION = 15, "no_such_section", "The last save named no section";
    }

    /// More of the state of the module: table 17.
    ExtraStatus: u16 {
        USES_RULES = 0, "uses_rules", "Rules drive the outputs, not the matrix";
        RULE_FAULT = 1, "rule_fault", "A rule is invalid";
        HAS_RS485_2 = 2, "has_rs485_2", "The board has a second RS485 port";
        RS485_2_OFF = 3, "rs485_2_off", "The second RS485 port is off";
        ONE_WRITE_ALLOWED_2 = 4, "one_write_allowed_2", "A single write is allowed through the second RS485 port";
        OVERSPEED = 14, "overspeed", "Channel 1 is an overspeed protection";
        WATCHDOG_TEST = 15, "watchdog_test", "The watchdog is being tested";
    }

    /// The logic outputs and the two LEDs that the matrix or the rules drive.
    Outputs: u16 {
        OUTPUT1 = 0, "output1", "Output 1";
        OUTPUT2 = 1, "output2", "Output 2";
        OUTPUT3 = 2, "output3", "Output 3";
        OUTPUT4 = 3, "output4", "Output 4";
        OUTPUT5 = 4, "output5", "Output 5";
        OUTPUT6 = 5, "output6", "Output 6";
        OUTPUT7 = 6, "output7", "Output 7";
        OUTPUT8 = 7, "output8", "Output 8";
        OUTPUT9 = 8, "output9", "Output 9";
        OUTPUT10 = 9, "output10", "Output 10";
        OUTPUT11 = 10, "output11", "Output 11";
        OUTPUT12 = 11, "output12", "Output 12, which also signals lost settings";
        WARNING_LED = 14, "warning_led", "The 'War' LED";
        ALARM_LED = 15, "alarm_led", "The 'Alarm' LED";
    }

    /// The results of a channel that go out on CAN, a telegram each.
    CanValues: u16 {
        MAIN = 0, "main_value", "The main value";
        MIN = 1, "min_value", "The least value";
        MAX = 2, "max_value", "The greatest value";
        EXTRA1 = 3, "extra1", "The first extra result";
        EXTRA2 = 4, "extra2", "The second extra result";
    }

    /// The state of a comparator.
    ComparatorStatus: u32 {
        ACTIVE = 0, "active", "The comparator is in use";
        MEASURES_RUNNING_GAP = 1, "measures_running_gap", "The gap to the tops of the marks is measured";
        STOPPED = 2, "stopped", "The shaft has stopped";
        HAS_RUNNING_GAP = 3, "has_running_gap", "That gap is known";
        TOO_SLOW = 4, "too_slow", "The shaft is too slow for the levels to adapt";
        AT_LOWER_LIMIT = 5, "at_lower_limit", "The middle level is held at its lower limit";
        AT_UPPER_LIMIT = 6, "at_upper_limit", "The middle level is held at its upper limit";
        BAD_SETTINGS = 31, "bad_settings", "The settings are unusable, and the default levels apply";
    }

    /// The state of the measurement of the rotor's angle.
    AngleStatus: u16 {
        ENABLED = 0, "enabled", "The angle is measured";
        VALID = 1, "valid", "The angle can be trusted";
        HIGH = 7, "high", "The signal is at logical 1";
        SAMPLING = 8, "sampling", "The signal is being sampled";
        TACHO1 = 9, "tacho1", "The first input has pulses";
        TACHO2 = 10, "tacho2", "The second input has pulses";
        UNCALIBRATED = 14, "uncalibrated", "The channel has no calibration";
        BAD_SETTINGS = 15, "bad_settings", "The settings are unusable";
    }
}
