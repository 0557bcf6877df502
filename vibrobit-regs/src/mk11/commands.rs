//! Table 27.

use super::{Calibration, Can, Channel, Linearization, Mk11, System, Test};

commands! {
    COMMANDS of Mk11;

    Mk11 {
        0xFF00 0x55 reset, "Restart as after power-up";
        0xFF01 0x93 restart_rs485, "Bring the settings of both RS485 ports into force", blocked;
        0xFF02 0x33 block_logic, "Block the logic outputs";
        0xFF02 0xCC unblock_logic, "Free the logic outputs";
        0xFF03 0x3C allow_one_write, "Allow one write without blocking the logic outputs";
        0xFF04 0x10 start_tests, "Put both channels into test mode", blocked;
        0xFF05 0x40 calibrate_all, "Drive both current outputs and both test signals from their direct_dac", blocked;
        0xFF05 0x41 calibrate_analog1, "Drive current output 1 from its direct_dac", blocked;
        0xFF05 0x42 calibrate_test1, "Drive the test signal of channel 1 from its direct_dac", blocked;
        0xFF05 0x43 calibrate_analog2, "Drive current output 2 from its direct_dac", blocked;
        0xFF05 0x44 calibrate_test2, "Drive the test signal of channel 2 from its direct_dac", blocked;
        0xFF06 0x86 save_rs485_1, "Store the settings of the first RS485 port", blocked;
        0xFF06 0x88 save_rs485_2, "Store the settings of the second RS485 port", blocked;
        0xFF07 0x21 save_all, "Store all settings, then restart";
    }
    Channel {
        0xFF01 0x61 recalculate, "Recalculate the channel's coefficients", blocked;
        0xFF06 0x83 save, "Store the channel's range, display and setpoints", blocked;
    }
    Calibration {
        0xFF06 0x81 save, "Store the channel's calibration, sensor test, test signal and current output", blocked;
    }
    Test {
        // The table says "channel 1" for 0x11 and 0x12 alike.
        0xFF04 0x11 start, "Put the channel into test mode", blocked;
    }
    Linearization {
        0xFF06 0x89 save, "Store the linearization table", blocked;
    }
    System {
        0xFF06 0x85 save, "Store the system settings", blocked;
    }
    Can {
        0xFF01 0x98 restart, "Bring the CAN settings into force", blocked;
        0xFF06 0x87 save, "Store the CAN settings", blocked;
    }
}
