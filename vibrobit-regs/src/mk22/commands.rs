//! Table 49.

use super::{Calibration, Can, Capture, Channel, Eccentricity, Formula, Linearization, Mk22, Rs485, System, Tacho};

commands! {
    COMMANDS of Mk22;

    Mk22 {
        0xFF00 0x55 reset, "Restart as after power-up";
        0xFF01 0x60 restart_tachos, "Restart the speed measurement", blocked;
        0xFF02 0x33 block_logic, "Block the logic outputs";
        0xFF02 0xCC unblock_logic, "Free the logic outputs";
        0xFF03 0x3C allow_one_write, "Allow one write without blocking the logic outputs";
        0xFF04 0x50 end_stop_tests, "End the test of the STOP signal on both channels";
        0xFF06 0x89 save_rs485_1, "Store the settings of the first RS485 port", blocked;
        0xFF06 0x8C save_output_names, "Store the names of the logic outputs", blocked;
        0xFF06 0x8D save_rs485_2, "Store the settings of the second RS485 port", blocked;
        // The table gives this code twice, once for each.
        0xFF06 0x98 save_comparators_and_angle, "Store the settings of the comparators and of the rotor angle", blocked;
        0xFF06 0x9A save_pins, "Store the settings of both trip pins", blocked;
        0xFF06 0x9B save_jumpers, "Store the note on the jumpers", blocked;
        0xFF06 0x9C save_rules_1_4, "Store the rules of outputs 1-4", blocked;
        0xFF06 0x9D save_rules_5_8, "Store the rules of outputs 5-8", blocked;
        0xFF06 0x9E save_rules_9_12, "Store the rules of outputs 9-12", blocked;
        0xFF06 0x9F save_led_rules, "Store the rules of both LEDs", blocked;
        0xFF07 0x21 save_all, "Store all settings, then restart", blocked;
    }
    Channel {
        0xFF01 0x51 reset_extremes, "Forget the channel's least and greatest value", blocked;
        0xFF01 0x61 recalculate, "Recalculate the channel's coefficients", blocked;
        0xFF06 0x84 save, "Store the channel's mode, range, display and setpoints", blocked;
    }
    Calibration {
        0xFF06 0x80 save, "Store the channel's calibration, sensor test and current output", blocked;
    }
    Tacho {
        0xFF04 0x51 test_stop, "Raise the STOP signal, to test it";
        0xFF06 0x90 save, "Store the settings of the speed measurement", blocked;
    }
    Eccentricity {
        0xFF06 0x92 save, "Store the settings and the calibration of eccentricity", blocked;
    }
    Linearization {
        0xFF06 0x93 save, "Store the linearization table", blocked;
    }
    Formula {
        0xFF06 0x8E save, "Store the formula", blocked;
    }
    Capture {
        0xFF05 0xA3 start, "Capture a waveform of channel 3, which must measure eccentricity";
    }
    System {
        0xFF06 0x88 save, "Store the system settings and the matrix", blocked;
    }
    Rs485 {
        0xFF01 0x93 restart, "Bring the port's settings into force", blocked;
    }
    Can {
        0xFF01 0x98 restart, "Bring the CAN settings into force", blocked;
        0xFF06 0x8A save, "Store the CAN settings", blocked;
    }
}
