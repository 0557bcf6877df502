//! Tables 28-34: what the module reports.

use super::{
    Adc, Capture, CaptureStatus, CaptureTask, Channel, ChannelStatus, Faults, Identity, Jumps, Legacy, LegacyStatus,
    Mk32, Outputs, Setpoints, Status, Tacho, TachoStatus, Virtual, Zone,
};
use crate::Text;

registers! {
    BLOCKS of Mk32;

    // Table 31
    Channel at 0x0000 by 0x30: ReadOnly, Result {
        0x00 sensor_current: f32, "CurrentSense", "Sensor current", unit "mA";
        0x04 dc_value: f32, "Constant", "DC component, in the unit of dc_min and dc_max";
        0x08 main_value: f32, "MainValue", "The value that the channel's mode measures";
        0x20 status: ChannelStatus, "Status", "State of the channel";
    }
    Zone at 0x0010 by 0x30, 0x04: ReadOnly, Result {
        0x00 value: f32, "FZ#_Value", "RMS or peak-to-peak within the zone";
    }
    Tacho at 0x00C0 by 0x10: ReadOnly, Result {
        0x00 frequency: f32, "ValueHz", "Shaft speed", unit "Hz";
        0x04 speed: f32, "ValueRPM", "Shaft speed", unit "rpm";
        0x08 speed_max: f32, "ValueMaxRPM", "Highest speed since the tachometers were restarted", unit "rpm";
        0x0C status: TachoStatus, "StatusFr", "State of the tachometer";
    }
    Mk32 at 0x00E0: ReadOnly, Result {
        0x00 status: Status, "DeviceStatus", "State of the module";
        0x02 faults: Faults, "CommonError", "The faults that masks and rules look at";
        0x04 jumps_latched: Jumps, "ControlJumpLatch", "The jumps that were seen and not yet acknowledged";
        0x08 jumps_active: Jumps, "ControlJumpActive", "The jumps that were seen within their active time";
        0x0C setpoints: Setpoints, "ControlPoint", "The setpoints that have tripped";
        0x10 outputs: Outputs, "LogicOutStatus", "What the rules give, also while the outputs are blocked";
    }

    // Table 30
    Adc at 0x0300 by 0x20: ReadOnly, Detail {
        0x00 dc: u32, "Constant", "Mean of the samples";
        0x04 rms: u32, "VariableRms", "RMS over 10-1000 Hz";
        0x08 pp: u32, "VariableVpp", "Peak-to-peak over 5-500 Hz";
        0x1C order1: u32, "VariableRpm1F", "RMS or peak-to-peak of the first order";
    }
    Zone at 0x030C by 0x20, 0x04: ReadOnly, Detail {
        0x00 adc: u32, "FZ#_Variable", "The zone's value in ADC codes";
    }

    // Table 32
    Legacy at 0x1000 by 0x100: ReadOnly, Detail {
        0x00 order_levels: [f32; 11], "", "Levels of orders 1/2, 1, 2 .. 10";
        0x2C order_phases: [f32; 6], "", "Phases of orders 1/2, 1, 2 .. 5", unit "deg";
        0x58 sensor_current: f32, "", "Sensor current", unit "mA";
        0x5E status: LegacyStatus, "", "State of the channel";
        0x60 main_value: f32, "", "Peak-to-peak over 5-500 Hz or RMS over 10-1000 Hz";
        0x64 low_band: f32, "", "RMS of zone 0", unit "mm/s";
        0x68 high_band: f32, "", "RMS of zone 1", unit "mm/s";
        0x6C displacement: f32, "", "The gap in um (peak-to-peak mode), or the first order's amplitude in mm (RMS mode)";
        0x70 displacement_phase: f32, "", "Phase of the first order of displacement", unit "deg";
        0x78 form_factor: f32, "", "Form factor of the velocity";
    }

    // Table 33
    Channel at 0x2000 by 0x100: ReadOnly, Detail {
        0x000 order_levels: [f32; 20], "HardwareMag", "RMS or peak-to-peak of orders 1/2, 1, 1 1/2 .. 10";
        0x400 order_phases: [f32; 20], "HardwarePhase", "Phases of the same orders", unit "deg";
    }
    Virtual at 0x2800 by 0x100: ReadOnly, Detail {
        0x000 order_levels: [f32; 20], "VirtualMag", "RMS or peak-to-peak of orders 1/2, 1, 1 1/2 .. 10";
        0x400 order_phases: [f32; 20], "VirtualPhase", "Phases of the same orders", unit "deg";
    }

    // Table 34
    Capture at 0xFF0F: WriteOnly, Control {
        0x00 task: CaptureTask, "SampleTask", "What to capture; written like a command";
    }
    Capture at 0x3F00: ReadOnly, Detail {
        0x000 status: CaptureStatus, "SampleStatus", "State of the capture";
        0x100 data: [f32; 2048], "SampleData", "Samples in mA, or lines 1 Hz apart in the channel's unit", role Buffer;
    }

    // Tables 28 and 29
    Identity at 0x1600: ReadOnly, Identity {
        0x000 serial_number: u16, "Number", "Serial number";
        0x002 year: u16, "Year", "Year of manufacture";
        0x004 order_number: u16, "Order", "Order number";
        0x006 assembler: u8, "Assembler", "Code of the assembler";
        0x007 adjuster: u8, "Adjuster", "Code of the adjuster";
        0x008 note: Text<32>, "TextString", "Free text";
        0x100 firmware_version: Text<6>, "Version", "Firmware version";
        0x106 firmware_date: Text<12>, "Date", "Date of the firmware";
        0x112 firmware_time: Text<10>, "Time", "Time of the firmware";
    }
}
