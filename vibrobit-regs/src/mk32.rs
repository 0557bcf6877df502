//! Vibrobit MK32: four channels of DC, RMS or peak-to-peak, 32 setpoints and 14 logic outputs.
//!
//! Table numbers are those of «Инструкция по настройке модуля контроля МК32» (ВШПА.421412.3032 И1, edition 2).
//! Setpoints, jump detectors and zones count from 0, as in tables 13, 20 and 21, so `setpoint2` is `Rtp.2` in a rule.

mod commands;
mod results;
mod settings;
mod values;

pub use values::{
    CaptureStatus, CaptureTask, ChannelMode, ChannelStatus, Faults, Jumps, LegacyStatus, OrderMode, Outputs,
    RepeatPulses, Setpoints, Source, Status, SyncMode, TachoStatus, VirtualMode,
};

use crate::table::Role::{Buffer, Calibration as Board, Control, Detail, Identity as Id, Interface, Result, Setting};

/// Channel 1.
pub const CH1: Channel = Channel::of::<1>();
/// Channel 2.
pub const CH2: Channel = Channel::of::<2>();
/// Channel 3.
pub const CH3: Channel = Channel::of::<3>();
/// Channel 4.
pub const CH4: Channel = Channel::of::<4>();

groups! {
    /// A measuring channel.
    Channel = ch 1..=4;
    /// The calibration of a channel's input.
    Calibration in Channel = calibration;
    /// A channel's results in ADC codes, for calibration.
    Adc in Channel = adc;
    /// A frequency zone of a channel.
    Zone in Channel = zone 0..=3;
    /// A channel computed from the orders of others.
    Virtual = virtual 1..=4;
    /// A tachometer input.
    Tacho = tacho 1..=2;
    /// A level check on any result.
    Setpoint = setpoint 0..=31;
    /// A detector of sudden, lasting changes in any result.
    Jump = jump 0..=7;
    /// A logic output.
    Output = output 1..=14;
    /// A current output.
    Analog = analog 1..=4;
    /// The results in the layout of an MK20 or MK30, for one position of the display.
    Legacy = legacy 1..=4;
    /// Settings of the module as a whole.
    System = system;
    /// The RS485 port.
    Rs485 = rs485;
    /// The CAN port.
    Can = can;
    /// What the factory wrote about the board and its firmware.
    Identity = identity;
    /// A captured waveform or spectrum.
    Capture = capture;
}

device! {
    /// The module. Its methods are the registers and commands that belong to no group.
    Mk32 {
        name: "mk32",
        title: "Vibrobit MK32",
        addressing: Bytes,
        charset: Windows1251,
        registers: [results::BLOCKS, settings::BLOCKS],
        commands: commands::COMMANDS,
        areas: [
            Area::new(0x0000, 0x0F4, Result),
            Area::new(0x0300, 0x080, Detail),
            Area::new(0x0400, 0x060, Board).saved_by(CH1.calibration().save()).applied_by(CH1.recalculate()),
            Area::new(0x0500, 0x060, Board).saved_by(CH2.calibration().save()).applied_by(CH2.recalculate()),
            Area::new(0x0600, 0x060, Board).saved_by(CH3.calibration().save()).applied_by(CH3.recalculate()),
            Area::new(0x0700, 0x060, Board).saved_by(CH4.calibration().save()).applied_by(CH4.recalculate()),
            Area::new(0x0800, 0x0A8, Setting).saved_by(CH1.save()).applied_by(CH1.recalculate()),
            Area::new(0x0900, 0x0A8, Setting).saved_by(CH2.save()).applied_by(CH2.recalculate()),
            Area::new(0x0A00, 0x0A8, Setting).saved_by(CH3.save()).applied_by(CH3.recalculate()),
            Area::new(0x0B00, 0x0A8, Setting).saved_by(CH4.save()).applied_by(CH4.recalculate()),
            Area::new(0x0C00, 0x010, Setting).saved_by(System.save()),
            Area::new(0x0D00, 0x040, Setting).saved_by(Mk32.save_tachos()).applied_by(Mk32.restart_tachos()),
            Area::new(0x0E00, 0x008, Control),
            Area::new(0x0F00, 0x080, Setting).saved_by(Mk32.save_analogs()).applied_by(Mk32.restart_analogs()),
            Area::new(0x1000, 0x07C, Detail),
            Area::new(0x1100, 0x07C, Detail),
            Area::new(0x1200, 0x07C, Detail),
            Area::new(0x1300, 0x07C, Detail),
            Area::new(0x1400, 0x00C, Interface).saved_by(Rs485.save()).applied_by(Rs485.restart()),
            Area::new(0x1500, 0x010, Interface).saved_by(Can.save()).applied_by(Can.restart()),
            Area::new(0x1600, 0x028, Id),
            Area::new(0x1700, 0x01C, Id),
            Area::new(0x1800, 0x080, Setting).saved_by(Mk32.save_setpoints_0_7()),
            Area::new(0x1880, 0x080, Setting).saved_by(Mk32.save_setpoints_8_15()),
            Area::new(0x1900, 0x080, Setting).saved_by(Mk32.save_setpoints_16_23()),
            Area::new(0x1980, 0x080, Setting).saved_by(Mk32.save_setpoints_24_31()),
            Area::new(0x1B00, 0x0C0, Setting).saved_by(Mk32.save_jumps()).applied_by(Mk32.restart_jumps()),
            Area::new(0x1C00, 0x080, Setting).saved_by(Mk32.save_rules_1_4()),
            Area::new(0x1C80, 0x080, Setting).saved_by(Mk32.save_rules_5_8()),
            Area::new(0x1D00, 0x080, Setting).saved_by(Mk32.save_rules_9_12()),
            Area::new(0x1D80, 0x080, Setting).saved_by(Mk32.save_rules_13_16()),
            Area::new(0x2000, 0x050, Detail),
            Area::new(0x2100, 0x050, Detail),
            Area::new(0x2200, 0x050, Detail),
            Area::new(0x2300, 0x050, Detail),
            Area::new(0x2400, 0x050, Detail),
            Area::new(0x2500, 0x050, Detail),
            Area::new(0x2600, 0x050, Detail),
            Area::new(0x2700, 0x050, Detail),
            Area::new(0x2800, 0x050, Detail),
            Area::new(0x2900, 0x050, Detail),
            Area::new(0x2A00, 0x050, Detail),
            Area::new(0x2B00, 0x050, Detail),
            Area::new(0x2C00, 0x050, Detail),
            Area::new(0x2D00, 0x050, Detail),
            Area::new(0x2E00, 0x050, Detail),
            Area::new(0x2F00, 0x050, Detail),
            Area::new(0x3400, 0x00C, Setting).saved_by(Mk32.save_legacy()),
            Area::new(0x3500, 0x080, Setting).saved_by(Mk32.save_virtuals()),
            Area::new(0x3F00, 0x002, Detail),
            Area::new(0x4000, 0x2000, Buffer),
        ],
    }
}
