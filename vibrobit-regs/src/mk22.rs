//! Vibrobit MK22: four channels of DC, speed, overspeed, eccentricity and more, and twelve logic outputs.
//!
//! Table numbers are those of the MK22 setup instruction (ВШПА.421412.3022 И2), for firmware 1.69.

mod commands;
mod functions;
mod results;
mod settings;
mod values;

pub use values::{
    AdaptiveMode, AngleStatus, AngleSync, Board, CanValues, Ch1Mode, Ch2Mode, Ch3Mode, Ch4Mode, ChannelStatus,
    ComparatorStatus, DisplayFormat, EccentricityMeasure, EccentricityOutput, EccentricitySync, ExtraStatus, LogicMode,
    Outputs, PinZero, SetpointFormat, Status,
};

use crate::table::Role::{self, Buffer, Control, Detail, Interface, Result, Setting};

/// Channel 1.
pub const CH1: Channel = Channel::of::<1>();
/// Channel 2.
pub const CH2: Channel = Channel::of::<2>();
/// Channel 3.
pub const CH3: Channel = Channel::of::<3>();
/// Channel 4.
pub const CH4: Channel = Channel::of::<4>();
/// The first RS485 port.
pub const PORT1: Rs485 = Rs485::of::<1>();
/// The second RS485 port.
pub const PORT2: Rs485 = Rs485::of::<2>();

groups! {
    /// A measuring channel.
    Channel = ch 1..=4;
    /// Channel 1's mode, whose codes are its own. Its other registers are those of [`CH1`].
    Ch1 = ch1;
    /// Channel 2's mode, whose codes are its own. Its other registers are those of [`CH2`].
    Ch2 = ch2;
    /// Channel 3's mode, whose codes are its own. Its other registers are those of [`CH3`].
    Ch3 = ch3;
    /// Channel 4's mode, whose codes are its own. Its other registers are those of [`CH4`].
    Ch4 = ch4;
    /// The calibration of a channel's input.
    Calibration in Channel = calibration;
    /// A channel's result in ADC codes, for calibration.
    Adc in Channel = adc;
    /// A level check on a channel's main value.
    Setpoint in Channel = setpoint 1..=4;
    /// The current output of the channel with the same number.
    Analog = analog 1..=4;
    /// The speed measurement of the channel with the same number.
    Tacho = tacho 1..=2;
    /// The measurement of an overspeed trip pin by the channel with the same number.
    Pin = pin 1..=2;
    /// The comparator that makes pulses from the gap signal of the channel with the same number.
    Comparator = comparator 1..=2;
    /// The measurement of rotor bow by channel 3.
    Eccentricity = eccentricity;
    /// A spectral line of channel 3. Line N is order N/2.
    Line in Eccentricity = line 1..=10;
    /// The table that replaces the straight line of channel 4.
    Linearization = linearization;
    /// A row of that table.
    Point in Linearization = point 1..=16;
    /// The formula that channel 4 computes.
    Formula = formula;
    /// The measurement of the rotor's angle by channel 4.
    Angle = angle;
    /// A logic output.
    Output = output 1..=12;
    /// Settings of the module as a whole.
    System = system;
    /// An RS485 port.
    Rs485 = rs485_ 1..=2;
    /// The CAN port.
    Can = can;
    /// What the factory wrote about the board and its firmware.
    Identity = identity;
    /// A captured waveform of channel 3.
    Capture = capture;
}

device! {
    /// The module. Its methods are the registers and commands that belong to no group.
    Mk22 {
        name: "mk22",
        title: "Vibrobit MK22",
        addressing: Bytes,
        charset: Windows1251,
        registers: [results::BLOCKS, settings::BLOCKS, functions::BLOCKS],
        commands: commands::COMMANDS,
        areas: [
            Area::new(0x0000, 0x82, Result),
            Area::new(0x0100, 0x50, Detail),
            Area::new(0x0500, 0x08, Control),
            Area::new(0x0600, 0x34, Role::Calibration).saved_by(CH1.calibration().save()).applied_by(CH1.recalculate()),
            Area::new(0x0700, 0x34, Role::Calibration).saved_by(CH2.calibration().save()).applied_by(CH2.recalculate()),
            Area::new(0x0800, 0x34, Role::Calibration).saved_by(CH3.calibration().save()).applied_by(CH3.recalculate()),
            Area::new(0x0900, 0x34, Role::Calibration).saved_by(CH4.calibration().save()).applied_by(CH4.recalculate()),
            Area::new(0x0A00, 0x78, Setting).saved_by(CH1.save()).applied_by(CH1.recalculate()),
            Area::new(0x0B00, 0x78, Setting).saved_by(CH2.save()).applied_by(CH2.recalculate()),
            Area::new(0x0C00, 0x78, Setting).saved_by(CH3.save()).applied_by(CH3.recalculate()),
            Area::new(0x0D00, 0x78, Setting).saved_by(CH4.save()).applied_by(CH4.recalculate()),
            Area::new(0x0E00, 0xCC, Setting).saved_by(System.save()),
            Area::new(0x0F00, 0x0C, Interface).saved_by(Mk22.save_rs485_1()).applied_by(PORT1.restart()),
            Area::new(0x1000, 0x10, Interface).saved_by(Can.save()).applied_by(Can.restart()),
            Area::new(0x1200, 0x28, Role::Identity),
            Area::new(0x1300, 0x1C, Role::Identity),
            Area::new(0x1500, 0x0C, Interface).saved_by(Mk22.save_rs485_2()).applied_by(PORT2.restart()),
            Area::new(0x1600, 0x40, Setting).saved_by(Mk22.save_jumpers()),
            Area::new(0x1700, 0xC0, Setting).saved_by(Mk22.save_output_names()),
            Area::new(0x1800, 0x14, Setting).saved_by(Tacho::of::<1>().save()).applied_by(Mk22.restart_tachos()),
            Area::new(0x1900, 0x14, Setting).saved_by(Tacho::of::<2>().save()).applied_by(Mk22.restart_tachos()),
            Area::new(0x1A00, 0x38, Setting).saved_by(Eccentricity.save()).applied_by(CH3.recalculate()),
            Area::new(0x1B00, 0x84, Setting).saved_by(Linearization.save()),
            Area::new(0x1C00, 0x80, Setting).saved_by(Mk22.save_rules_1_4()),
            Area::new(0x1C80, 0x80, Setting).saved_by(Mk22.save_rules_5_8()),
            Area::new(0x1D00, 0x80, Setting).saved_by(Mk22.save_rules_9_12()),
            Area::new(0x1D80, 0x80, Setting).saved_by(Mk22.save_led_rules()),
            Area::new(0x1F00, 0x2C, Setting).saved_by(Mk22.save_pins()),
            Area::new(0x2200, 0x1A, Detail),
            Area::new(0x2300, 0x68, Setting).saved_by(Formula.save()),
            Area::new(0x2800, 0x800, Buffer),
            Area::new(0x3000, 0x2C, Setting).saved_by(Mk22.save_comparators_and_angle()).applied_by(CH1.recalculate()),
            Area::new(0x3100, 0x2C, Setting).saved_by(Mk22.save_comparators_and_angle()).applied_by(CH2.recalculate()),
            Area::new(0x3200, 0x4C, Detail),
            Area::new(0x3300, 0x4C, Detail),
            Area::new(0x3400, 0x10, Setting).saved_by(Mk22.save_comparators_and_angle()).applied_by(CH4.recalculate()),
            Area::new(0x3500, 0x18, Detail),
        ],
    }
}

impl Channel {
    /// The channel's current output.
    pub const fn analog(self) -> Analog {
        Analog(self.position())
    }
}
