//! Vibrobit MK11: two DC channels with four setpoints each, and eight logic outputs.
//!
//! Table numbers are those of "MK11 Control Module Setup Instruction" (ВШПА.421412.3011 И2, version 2), for firmware
//! 2.02. Many registers are single bytes, and the module takes any address.

mod commands;
mod results;
mod settings;
mod values;

pub use values::{ChannelStatus, ExtraStatus, Inversion, Outputs, Status, TestMode};

use crate::table::Role::{Calibration as Board, Control, Identity as Id, Interface, Result, Setting};

/// Channel 1.
pub const CH1: Channel = Channel::of::<1>();
/// Channel 2.
pub const CH2: Channel = Channel::of::<2>();
/// The first RS485 port.
pub const PORT1: Rs485 = Rs485::of::<1>();
/// The second RS485 port.
pub const PORT2: Rs485 = Rs485::of::<2>();

groups! {
    /// A measuring channel.
    Channel = ch 1..=2;
    /// The calibration of a channel's input.
    Calibration in Channel = calibration;
    /// A channel's result in ADC codes, for calibration.
    Adc in Channel = adc;
    /// The generator that replaces a channel's sensor in test mode.
    Test in Channel = test;
    /// A level check on a channel's main value.
    Setpoint in Channel = setpoint 1..=4;
    /// The current output of the channel with the same number.
    Analog = analog 1..=2;
    /// The table that replaces the straight line of channel 1.
    Linearization = linearization;
    /// A row of that table.
    Point in Linearization = point 1..=12;
    /// Settings of the module as a whole.
    System = system;
    /// An RS485 port.
    Rs485 = rs485_ 1..=2;
    /// The CAN port.
    Can = can;
    /// What the factory wrote about the board and its firmware.
    Identity = identity;
}

device! {
    /// The module. Its methods are the registers and commands that belong to no group.
    Mk11 {
        name: "mk11",
        title: "Vibrobit MK11",
        addressing: Bytes,
        charset: Windows1251,
        registers: [results::BLOCKS, settings::BLOCKS],
        commands: commands::COMMANDS,
        areas: [
            Area::new(0x0000, 0x20, Result),
            Area::new(0x0500, 0x10, Control),
            Area::new(0x0600, 0x40, Board).saved_by(CH1.calibration().save()).applied_by(CH1.recalculate()),
            Area::new(0x0700, 0x40, Board).saved_by(CH2.calibration().save()).applied_by(CH2.recalculate()),
            Area::new(0x0800, 0x34, Setting).saved_by(CH1.save()).applied_by(CH1.recalculate()),
            Area::new(0x0900, 0x34, Setting).saved_by(CH2.save()).applied_by(CH2.recalculate()),
            Area::new(0x0A00, 0x20, Setting).saved_by(System.save()),
            // The ports have seven bytes; the eighth lets them be read as words.
            Area::new(0x0B00, 0x08, Interface).saved_by(Mk11.save_rs485_1()).applied_by(Mk11.restart_rs485()),
            Area::new(0x0C00, 0x08, Interface).saved_by(Can.save()).applied_by(Can.restart()),
            Area::new(0x0D00, 0x08, Interface).saved_by(Mk11.save_rs485_2()).applied_by(Mk11.restart_rs485()),
            Area::new(0x0F00, 0x60, Setting).saved_by(Linearization.save()),
            Area::new(0x1300, 0x1C, Id),
            Area::new(0x1400, 0x28, Id),
            // Only `save_all` stores the note on the jumpers.
            Area::new(0x1600, 0x3C, Setting),
        ],
    }
}

impl Channel {
    /// The channel's current output.
    pub const fn analog(self) -> Analog {
        Analog(self.position())
    }
}
