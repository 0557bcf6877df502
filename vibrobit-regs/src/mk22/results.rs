//! Tables 41-48: what the module reports.

use super::{
    Adc, Angle, AngleStatus, Board, Capture, Channel, ChannelStatus, Comparator, ComparatorStatus, Eccentricity,
    EccentricityOutput, ExtraStatus, Identity, Line, Mk22, Outputs, Status,
};
use crate::Text;
use crate::vibrobit::DacType;

registers! {
    BLOCKS of Mk22;

    // Table 43
    Channel at 0x0000 by 0x1C: ReadOnly, Result {
        0x00 main_value: f32, "Data", "The value that the channel's mode measures";
        0x04 min_value: f32, "DataMin", "Least main value since the extremes were reset";
        0x08 max_value: f32, "DataMax", "Greatest main value since the extremes were reset";
        0x0C extra1: f32, "DataAdd_1", "The zero position of a trip pin, or the gap of eccentricity";
        0x10 extra2: f32, "DataAdd_2", "The speed at which eccentricity is measured", unit "rpm";
        0x14 sensor_current: f32, "Current", "Sensor current", unit "mA";
        0x18 status: ChannelStatus, "Status", "State of the channel";
    }
    Adc at 0x001A by 0x1C: ReadOnly, Result {
        0x00 dc: u16, "AdcConst", "Mean of the samples";
    }
    Mk22 at 0x0070: ReadOnly, Result {
        0x00 status: Status, "StatusSys", "State of the module";
        0x02 outputs: Outputs, "LogicOutStatus", "What the logic gives, also while the outputs are blocked";
        0x0C extra_status: ExtraStatus, "StatusSysAdd", "More of the state of the module";
        0x0E dac_type: DacType, "DacExternalType", "The converters in use";
        0x10 board: Board, "InputExpBoardType", "The expansion board in use";
    }

    // Tables 44-46
    Line at 0x0100 by 0x08: ReadOnly, Detail {
        0x00 level: f32, "Mag", "Peak-to-peak of the order";
        0x04 phase: f32, "Phase", "Phase of the order", unit "deg";
    }
    Capture at 0x2200: ReadOnly, Detail {
        0x000 speed: f32, "RequestFreq", "Speed during the capture", unit "rpm";
        0x004 single_turn: bool, "ReqestMode", "The waveform covers one revolution, not two";
        0x600 data: [f32; 512], "Data", "The sensor current in mA, at equal steps of angle", role Buffer;
    }
    Eccentricity at 0x2200: ReadOnly, Detail {
        0x06 analog_source_used: EccentricityOutput, "OutData", "What current output 3 carries";
        0x08 order_adc: u16, "Adc1F", "Peak-to-peak of the first order, in ADC units";
        0x0A pp_adc: u16, "AdcPoly", "Peak-to-peak of all orders together, in ADC units";
        0x16 tacho_used: u16, "InFreqSelect", "The input whose pulses it follows, or 0";
        0x18 teeth_used: u16, "Tooth", "Pulses per revolution on that input";
    }

    // Table 47
    Comparator at 0x3200 by 0x100: ReadOnly, Detail {
        0x00 status: ComparatorStatus, "Status", "State of the comparator";
        0x04 mean_gap: f32, "GapAverage", "The gap from the DC current", unit "um";
        0x08 running_gap: f32, "GapUponRotation", "The gap to the tops of the marks", unit "um";
        0x10 middle_level: f32, "ToggleGapLevel_Avr", "Midway between the switching levels", unit "um";
        0x14 low_level: f32, "ToggleGapLevel_Low", "Below this the signal is logical 0", unit "um";
        0x18 high_level: f32, "ToggleGapLevel_High", "Above this it is logical 1", unit "um";
        0x20 low_dac: u16, "ToggleGapDAC_Low", "low_level as a DAC code";
        0x22 high_dac: u16, "ToggleGapDAC_High", "high_level as a DAC code";
        0x28 gap_offset: f32, "CoeffCurrentToGap_A", "Gap at no current", unit "um";
        0x2C gap_slope: f32, "CoeffCurrentToGap_B", "Gap per current", unit "um/mA";
        0x30 dac_offset: f32, "CoeffGapToDAC_A", "DAC code at no gap";
        0x34 dac_slope: f32, "CoeffGapToDAC_B", "DAC codes per gap", unit "1/um";
        0x38 service: [u8; 16], "", "The firmware's working memory";
        0x48 running_gap_adc: u32, "GapUR_Adc", "running_gap in ADC units";
    }

    // Table 48
    Angle at 0x3500: ReadOnly, Detail {
        0x00 status: AngleStatus, "Flags", "State of the measurement";
        0x02 teeth_used: u16, "Tooth", "Pulses per revolution in force";
        0x04 value: f32, "Value_Dg", "Angle of the rotor", unit "deg";
        0x08 speed: f32, "Frequency_RPM", "Shaft speed", unit "rpm";
        0x10 pulses: u16, "PulseCounter", "Pulses since the mark";
        0x12 tacho_used: u16, "InFreqSelect", "The input whose pulses are the mark, or 0";
        0x14 low_adc: u16, "ToggelAdc_ToLow", "low_current in ADC units";
        0x16 high_adc: u16, "ToggelAdc_ToHigh", "high_current in ADC units";
    }

    // Tables 41 and 42
    Identity at 0x1200: ReadOnly, Identity {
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
