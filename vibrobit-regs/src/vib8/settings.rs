//! Sections 3.1.4 to 3.1.6: the types SET, SP and IIR.
//!
//! Section 1.8 gives defaults for the ports alone. The others are ours.

use core::net::Ipv4Addr;

use super::{
    Alarm, AlarmCondition, CURRENT_SETTINGS, Channel, Channels, Ethernet, Event, EventFlags, Filter, Measurement,
    Parity, Quantity, Rs485, STAGED_SETTINGS, Vib8,
};
use crate::Text;
use crate::table::Block;

pub(super) const CURRENT: &[Block] =
    &Block::mirror::<{ STAGED.len() }>(STAGED, "current", STAGED_SETTINGS - CURRENT_SETTINGS);

registers! {
    STAGED of Vib8;

    Vib8 at 53248: ReadWrite, Setting {
        0 name: Text<64>, "CUSTOM_NAME", "A name of the user's choice";
        112 full_scale_code: u16, "MB_SCALED_VAL", "The code for 100% in level and baseline", default 10_000, range 1..=65_535;
        128 waveform_length: u16, "WF_ACQ_TIME", "Length of a stored waveform", unit "ms", default 1000, range 1000..=5000;
        129 channels: Channels, "CH_EN_MASK", "The channels that are scanned", default 0xFF;
        130 waveform_interval: u32, "WF_PERIODIC_S", "Time between waveforms saved by the timer", unit "s", default 600, range 10..=4_294_967_295_u32;
    }
    Ethernet at 53248: ReadWrite, Interface {
        32 address: Ipv4Addr, "IP_ADDR", "IP address", default 0x0100_A8C0;
        34 mask: Ipv4Addr, "IP_MASK", "Subnet mask", default 0x00FF_FFFF;
        36 gateway: Ipv4Addr, "IP_GATE", "Gateway";
    }
    Rs485 at 53248: ReadWrite, Interface {
        96 enabled: bool, "RS_ENABLED", "The port is on", default 1;
        97 unit: u16, "RS_DEVADDR", "Modbus address", default 192, range 1..=255;
        98 baud: u32, "RS_BAUDRATE", "Speed", unit "Bd", default 115_200;
        100 parity: Parity, "RS_PARITY", "Parity bit";
    }
    Channel at 53248 by 384: ReadWrite, Setting {
        160 sensitivity: f32, "CH_SENSOR_K", "Sensitivity of the accelerometer", unit "mV/g", default 100;
    }
    Measurement at 53248 by 384, 40: ReadWrite, Setting {
        224 quantity: Quantity, "MEAS_TYPE", "What is measured";
        238 scale_min: f32, "MEAS_MIN_VAL", "Bottom of the scale; a lower value reads as this";
        240 scale_max: f32, "MEAS_MAX_VAL", "Top of the scale; a higher value reads as this", default 100;
        242 failure_value: f32, "MEAS_CLAMP_VAL", "The value while the channel is faulty";
        244 change_threshold: f32, "MEAS_CHANGE_THRESHOLD", "Distance from the baseline that counts as a change", unit "%", default 10;
    }
    // MEAS_SP_ALERT at 226 and MEAS_SP_DANGER at 232, of type SP
    Alarm at 53474 by 384, 40, 6: ReadWrite, Setting {
        0 condition: AlarmCondition, "SP_COND", "When the alarm is raised";
        2 low: f32, "SP_THRESHOLD_LO", "Lower threshold";
        4 high: f32, "SP_THRESHOLD_HI", "Upper threshold";
    }
    // MEAS_IIR_HP at 246 and MEAS_IIR_LP at 250, of type IIR
    Filter at 53494 by 384, 40, 4: ReadWrite, Setting {
        0 enabled: bool, "IIR_EN", "The filter is on";
        1 corner: u16, "IIR_FC", "Corner frequency: 2 to 3000 Hz for acceleration, 2 to 1000 Hz for velocity", unit "0.1 Hz";
    }
    Event at 53248 by 144: ReadWrite, Setting {
        3232 name: Text<32>, "EVENT_NAME", "A name of the user's choice";
        3264 flags: EventFlags, "EVENT_FLAGS", "The event runs if it is both valid and enabled";
        3265 waveform_channels: Channels, "EVENT_WF_CHS", "The channels that save a waveform when it becomes active";
        3279 logic: [u16; 97], "EVENT_RUNG_CNT", "The count of elements, then EVENT_RUNG_COND, _MEAS and _RESVD of each", meaning Event;
    }
}
