//! Tables 22, 23, 25 and 33-40: the settings that every channel has, and those of the module.

use super::{
    Analog, Board, Calibration, Can, CanValues, Ch1, Ch1Mode, Ch2, Ch2Mode, Ch3, Ch3Mode, Ch4, Ch4Mode, Channel,
    DisplayFormat, LogicMode, Mk22, Output, Rs485, Setpoint, SetpointFormat, System,
};
use crate::vibrobit::{Baud, CanBitRate, DacType, Protocol, SetpointMode};
use crate::{Byte, Text};

registers! {
    BLOCKS of Mk22;

    // Table 22
    Calibration at 0x0600 by 0x100: ReadWrite, Calibration {
        0x00 current_min: f32, "InRangeCurrMin", "Sensor current at the bottom of the range", unit "mA", default 1;
        0x04 current_max: f32, "InRangeCurrMax", "Sensor current at the top of the range", unit "mA", default 5;
        0x28 dc_adc_min: u16, "AdcInMin", "adc.dc at 20% of current_max";
        0x2A dc_adc_max: u16, "AdcInMax", "adc.dc at current_max";
    }
    Channel at 0x0600 by 0x100: ReadWrite, Setting {
        0x08 check_low: bool, "EnaCurrValidMin", "Test the sensor against current_low";
        // Printed as a second InRangeCurrMin; section 4.3.2 has the name.
        0x0A check_high: bool, "EnaCurrValidMax", "Test the sensor against current_high";
        0x0C current_low: f32, "CurrValidMin", "Lowest current of a sound sensor", unit "mA", default 0.7;
        0x10 current_high: f32, "CurrValidMax", "Highest current of a sound sensor", unit "mA", default 5.3;
        0x14 current_hysteresis: f32, "CurrValidHist", "Hysteresis of the sensor test", unit "mA", default 0.1;
        0x30 measure_on_fault: bool, "OutRangeCurrMode", "Go on measuring and checking setpoints during a sensor fault";
    }
    Analog at 0x0600 by 0x100: ReadWrite, Calibration {
        0x18 current_min: f32, "OutRangeCurrMin", "Output current at the bottom of the range", unit "mA", default 4;
        0x1C current_max: f32, "OutRangeCurrMax", "Output current at the top of the range", unit "mA", default 20;
        0x20 fault_current: f32, "OutCurrentError", "Current during a fault", unit "mA", default 2, role Setting;
        0x24 signal_fault: bool, "CurrentErrorEnabled", "Give fault_current during a fault", role Setting;
        0x2C dac_min: u16, "DacOutMin", "DAC code for 20% of current_max", range 0..=4095;
        0x2E dac_max: u16, "DacOutMax", "DAC code for current_max", range 0..=4095;
    }

    // Tables 23 and 24. Where table 23 gives an address to several firmware versions, these are the rows of 1.69.
    Ch1 at 0x0A02: ReadWrite, Setting {
        0x00 mode: Ch1Mode, "EnabledAdd", "What the channel measures";
    }
    Ch2 at 0x0B02: ReadWrite, Setting {
        0x00 mode: Ch2Mode, "EnabledAdd", "What the channel measures";
    }
    Ch3 at 0x0C02: ReadWrite, Setting {
        0x00 mode: Ch3Mode, "EnabledAdd", "What the channel measures";
    }
    Ch4 at 0x0D02: ReadWrite, Setting {
        0x00 mode: Ch4Mode, "EnabledAdd", "What the channel measures";
    }
    Channel at 0x0A00 by 0x100: ReadWrite, Setting {
        0x00 enabled: bool, "Enabled", "The channel is on";
        0x04 dc_min: f32, "RangeParamMin", "DC value at calibration.current_min";
        0x08 dc_max: f32, "RangeParamMax", "DC value at calibration.current_max";
        0x0C description: Text<8>, "MeasurName", "What the channel watches";
        0x14 unit: Text<8>, "MeasurUnit", "Unit of the main value";
        0x1C display_format: Byte<DisplayFormat>, "FormatOut", "Format of the main value on the display";
        0x1D display_adapts: Byte<bool>, "AdaptiveOut", "The display drops decimals to fit a large value";
        0x1E averaging: u16, "AverageDepth", "How many earlier cycles are averaged with each new one", range 0..=9;
        0x3A setpoint_format: SetpointFormat, "TestPointDisplayOut", "Format of the setpoints on the display";
        0x3C setpoint_delay: u16, "TestPointTime", "How long a crossing must last, plus one step", unit "0.1 s";
        0x3E check_stability: bool, "StabEnabled", "Watch whether the value is stable";
        0x40 unstable_time: u16, "StabTimeOut", "How long the value must stray to be unstable, plus one step", unit "0.1 s";
        0x42 stable_time: u16, "StabTimeIn", "How long the value must hold to be stable, plus one step", unit "0.1 s";
        0x44 stable_band: f32, "StabDataDelta", "How far a stable value may wander";
        0x60 pp_speed_min: u16, "VariablePP_RotorRpmMin", "Peak-to-peak covers one turn at this speed; 0 counts as 1", unit "rpm", range 0..=100;
        0x62 pp_noise: u16, "VariablePP_NoiseAmplHF", "Taken from the peak-to-peak of the raw samples", unit "um";
        0x70 note: Text<8>, "InformationString", "Free text";
    }
    Setpoint at 0x0A20 by 0x100, 0x02: ReadWrite, Setting {
        0x00 mode: SetpointMode, "TestPointMode_#", "Which side of the level trips";
    }
    Setpoint at 0x0A28 by 0x100, 0x04: ReadWrite, Setting {
        0x00 level: f32, "TestPointData_#", "The level, in the unit of the channel";
        0x28 hysteresis: f32, "TestPointHist_#", "How far the value must come back";
    }
    Analog at 0x0A48 by 0x100: ReadWrite, Setting {
        0x00 value_min: f32, "OutRangeParamMin", "Value at current_min";
        0x04 value_max: f32, "OutRangeParamMax", "Value at current_max";
    }

    // Table 25
    Analog at 0x0500 by 0x02: ReadWrite, Control {
        0x00 direct_dac: u16, "AnalogDirectData", "Unless 0, the DAC code for the next 30 s", range 0..=4095;
    }

    // Table 33
    System at 0x0E00: ReadWrite, Setting {
        0x00 startup_block: u16, "LogicOffStartUp", "Logic outputs stay blocked this long after a reset, plus one step", unit "0.1 s", default 15;
        0x02 sensor_recovery: u16, "TestPointSenseOk", "A channel stays faulty this long after its sensor, plus one step; 0 for not at all", unit "0.1 s", default 15;
        0x04 stop_test_time: u16, "TimeOut_TestStop", "A test of the STOP signal ends after this long, plus one step; 0 for never", unit "0.1 s";
        0x06 speed_period: u16, "FreqMeasurTime", "Measuring period of the speed, plus one step", unit "0.1 s", range 0..=9;
        0x08 matrix: [u16; 80], "LogicMatrix", "The outputs and the LEDs that each status flag drives", meaning Matrix;
        0xC0 logic_mode: LogicMode, "LogicMode", "What drives the logic outputs";
        0xC2 overspeed_period: u16, "OSP_MeasurPeriod", "Measuring period of the overspeed protection", unit "ms", default 5, range 5..=100;
        0xC4 dac_type: DacType, "DacExternalType", "The converters on the board, from the next reset";
        0xC6 board: Board, "InputExpBoardType", "The expansion board, from the next reset";
    }
    // Printed as 0x0E80, inside the matrix. These 24 bytes lie between its end and LogicMode.
    Output at 0x0EA8 by 0x02: ReadWrite, Setting {
        0x00 inverted: bool, "LogicOutMode[@]", "With the matrix, the output is active while none of its flags is; never output 12";
    }

    // Tables 34-36
    Mk22 at 0x1600: ReadWrite, Setting {
        0x00 jumpers: Text<64>, "JumpersInfoString", "A note on how the jumpers are set";
    }
    Output at 0x1700 by 0x10: ReadWrite, Setting {
        0x00 description: Text<16>, "LogicName_#", "What the output does";
    }
    Output at 0x1C00 by 0x20: ReadWrite, Setting {
        0x00 rule: [u16; 16], "LogicRules[@]", "When the output is active", meaning Rule;
    }
    Mk22 at 0x1DC0: ReadWrite, Setting {
        0x00 warning_led_rule: [u16; 16], "LogicRules[14]", "When the 'War' LED is lit", meaning Rule;
        0x20 alarm_led_rule: [u16; 16], "LogicRules[15]", "When the 'Alarm' LED is lit", meaning Rule;
    }

    // Tables 38 and 39
    Rs485 at 0x0F00 by 0x600: ReadWrite, Interface {
        0x00 protocol: Protocol, "Enabled", "What the port speaks";
        0x02 allow_writes: bool, "ChangeEna", "Settings may be changed through it";
        0x04 allow_single_write: bool, "OnWriteEna", "It may ask for a single write";
        0x06 allow_broadcast: bool, "CommAddrEna", "It obeys address 0";
        0x08 address: u16, "Address", "Address on the line", default 1, range 1..=247;
        0x0A baud: Baud, "Speed", "Speed of the line";
    }

    // Table 40
    Can at 0x1000: ReadWrite, Interface {
        0x00 enabled: bool, "Enabled", "The port is on";
        0x02 bit_rate: CanBitRate, "Speed", "Speed of the bus";
        0x04 address: u16, "Address", "Address on the bus";
        0x06 period: u16, "PeriodSend", "Time between telegrams, plus one step", unit "0.1 s";
    }
    Channel at 0x1008 by 0x02: ReadWrite, Interface {
        0x00 send_on_can: CanValues, "DataSend_#", "The results that go out on CAN";
    }
}
