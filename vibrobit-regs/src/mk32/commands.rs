//! Table 35.

use super::{Calibration, Can, Channel, Jump, Mk32, Rs485, System};

commands! {
    COMMANDS of Mk32;

    Mk32 {
        0xFF00 0x55 reset, "Restart as after power-up";
        0xFF01 0x60 restart_tachos, "Restart the speed measurement", blocked;
        0xFF01 0x91 restart_analogs, "Recalculate the current outputs", blocked;
        0xFF02 0x33 block_logic, "Block the logic outputs";
        0xFF02 0xCC unblock_logic, "Free the logic outputs";
        0xFF03 0x3C allow_one_write, "Allow one write without blocking the logic outputs";
        0xFF0B 0xD0 restart_jumps, "Restart all jump detectors", blocked;
        0xFF0B 0xE0 restart_setpoints, "Restart all setpoints", blocked;
        0xFF06 0x4D save_tachos, "Store the tachometer settings", blocked;
        0xFF06 0x50 save_setpoints_0_7, "Store setpoints 0-7", blocked;
        0xFF06 0x51 save_setpoints_8_15, "Store setpoints 8-15", blocked;
        0xFF06 0x52 save_setpoints_16_23, "Store setpoints 16-23", blocked;
        0xFF06 0x53 save_setpoints_24_31, "Store setpoints 24-31", blocked;
        0xFF06 0x54 save_jumps, "Store the jump detectors", blocked;
        0xFF06 0x56 save_virtuals, "Store the virtual channels", blocked;
        0xFF06 0x5A save_analogs, "Store the current outputs' settings", blocked;
        0xFF06 0x5B save_legacy, "Store the MK20/MK30 settings", blocked;
        0xFF06 0x5C save_rules_1_4, "Store the rules of outputs 1-4", blocked;
        0xFF06 0x5D save_rules_5_8, "Store the rules of outputs 5-8", blocked;
        0xFF06 0x5E save_rules_9_12, "Store the rules of outputs 9-12", blocked;
        0xFF06 0x5F save_rules_13_16, "Store the rules of outputs 13 and 14 and of both LEDs", blocked;
        0xFF07 0x21 save_all, "Store all settings, then restart", blocked;
    }
    Channel {
        0xFF01 0x61 recalculate, "Recalculate the channel's coefficients", blocked;
        // The table says "channel 2" for 0xA2, 0xA3 and 0xA4 alike.
        0xFF01 0xA1 forget_runout, "Forget the runout that the channel has learnt", blocked;
        0xFF06 0x44 save, "Store the channel's settings", blocked;
    }
    Calibration {
        0xFF06 0x40 save, "Store the calibration of the channel and of the current output of its number", blocked;
    }
    Jump {
        0xFF04 0x10 acknowledge, "Clear the jump flags";
    }
    System {
        0xFF06 0x4C save, "Store the system settings", blocked;
    }
    Rs485 {
        0xFF01 0x93 restart, "Bring the RS485 settings into force", blocked;
        0xFF06 0x4E save, "Store the RS485 settings", blocked;
    }
    Can {
        0xFF01 0x98 restart, "Bring the CAN settings into force", blocked;
        0xFF06 0x4F save, "Store the CAN settings", blocked;
    }
}
