//! Tables 21, 22 and 24: what the module reports.

use super::{Adc, Channel, ChannelStatus, ExtraStatus, Identity, Mk11, Outputs, Status};
use crate::vibrobit::DacType;
use crate::{Byte, Text};

registers! {
    BLOCKS of Mk11;

    // Table 24. Its last row, the service flags of the ports, has no address.
    Channel at 0x0000 by 0x0C: ReadOnly, Result {
        0x00 main_value: f32, "ParamData_#", "The measured value";
        0x04 sensor_current: f32, "Current_#", "Sensor current", unit "mA";
        0x08 status: ChannelStatus, "StatusCh_#", "State of the channel";
    }
    Adc at 0x000A by 0x0C: ReadOnly, Result {
        0x00 dc: u16, "AdcData_#", "Mean of the samples";
    }
    Mk11 at 0x0018: ReadOnly, Result {
        0x00 status: Status, "StatusSys", "State of the module";
        0x01 extra_status: ExtraStatus, "StatusSysAdd", "More of the state of the module";
        0x02 outputs: Outputs, "LogicOutStatus", "What the matrix gives, also while the outputs are blocked";
        0x04 failed_sections: u8, "ErrorLoad", "A bit for each section of settings that could not be loaded";
        0x05 reserve_sections: u8, "ReservLoad", "A bit for each section that came from its reserve copy";
        0x06 dac_type: Byte<DacType>, "DacExternalType", "The converters in use";
    }

    // Tables 22 and 21
    Identity at 0x1300: ReadOnly, Identity {
        0x000 firmware_version: Text<6>, "Version", "Firmware version";
        0x006 firmware_date: Text<12>, "Date", "Date of the firmware";
        0x012 firmware_time: Text<10>, "Time", "Time of the firmware";
        0x100 serial_number: u16, "Number", "Serial number";
        0x102 year: u16, "Year", "Year of manufacture";
        0x104 order_number: u16, "Order", "Order number";
        0x106 assembler: u8, "Assembler", "Code of the assembler";
        0x107 adjuster: u8, "Adjuster", "Code of the adjuster";
        0x108 note: Text<32>, "TextString", "Free text";
    }
}
