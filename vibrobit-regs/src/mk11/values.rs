//! The codes and flags of the MK11's registers.

codes! {
    /// Whether a channel has a test mode.
    TestMode {
        Forbidden = 0, "forbidden", "It has none";
        Fixed = 1, "fixed", "It has, and the test signal stays at its starting level";
        Adjustable = 2, "adjustable", "It has, and the test signal can be changed";
    }
}

flags! {
    /// The state of a channel: cells 0-7 or 8-15 of the matrix.
    ChannelStatus: u8 {
        SENSOR_LOW = 0, "sensor_low", "The sensor current is too low";
        SENSOR_HIGH = 1, "sensor_high", "The sensor current is too high";
        TESTING = 2, "testing", "The channel is in test mode";
        FAULT = 3, "fault", "The sensor is faulty, or the pause after a reset or a fault has not ended";
        SETPOINT1 = 4, "setpoint1", "Setpoint 1 has tripped";
        SETPOINT2 = 5, "setpoint2", "Setpoint 2 has tripped";
        SETPOINT3 = 6, "setpoint3", "Setpoint 3 has tripped";
        SETPOINT4 = 7, "setpoint4", "Setpoint 4 has tripped";
    }

    /// The state of the module: cells 16-23 of the matrix.
    Status: u8 {
        LOAD_FAILED = 0, "load_failed", "Both copies of a section of settings are bad";
        LOADED_RESERVE = 1, "loaded_reserve", "A section came from its reserve copy";
        BLOCKED_AT_STARTUP = 2, "blocked_at_startup", "The logic outputs are still blocked after a reset";
        BLOCKED_BY_USER = 3, "blocked_by_user", "The logic outputs were blocked by a command or a button";
        RS485_1_OFF_OR_SILENT = 4, "rs485_1_off_or_silent", "The first RS485 port is off, or its request time-out has run out";
        CAN_OFF_OR_RS485_2_SILENT = 5, "can_off_or_rs485_2_silent", "The second RS485 port's request time-out has run out; if it has none, the CAN port is off";
        ONE_WRITE_ALLOWED = 6, "one_write_allowed", "A single write is allowed";
        CALIBRATING = 7, "calibrating", "A current output or a test signal follows its direct_dac";
    }

    /// More of the state of the module.
    ExtraStatus: u8 {
        CH2_OFF = 0, "ch2_off", "Channel 2 is off";
        RS485_2_OFF = 1, "rs485_2_off", "The second RS485 port is off";
    }

    /// The logic outputs and the two LEDs that the matrix drives.
    Outputs: u16 {
        OUTPUT1 = 0, "output1", "Output 1";
        OUTPUT2 = 1, "output2", "Output 2";
        OUTPUT3 = 2, "output3", "Output 3";
        OUTPUT4 = 3, "output4", "Output 4";
        OUTPUT5 = 4, "output5", "Output 5";
        OUTPUT6 = 5, "output6", "Output 6";
        OUTPUT7 = 6, "output7", "Output 7, which also signals lost settings";
        OUTPUT8 = 7, "output8", "Output 8";
        WARNING_LED = 14, "warning_led", "The 'War' LED";
        ALARM_LED = 15, "alarm_led", "The 'Alarm' LED";
    }

    /// The logic outputs that are inverted. Output 7 cannot be.
    Inversion: u8 {
        OUTPUT1 = 0, "output1", "Output 1";
        OUTPUT2 = 1, "output2", "Output 2";
        OUTPUT3 = 2, "output3", "Output 3";
        OUTPUT4 = 3, "output4", "Output 4";
        OUTPUT5 = 4, "output5", "Output 5";
        OUTPUT6 = 5, "output6", "Output 6";
        OUTPUT8 = 7, "output8", "Output 8";
    }
}
