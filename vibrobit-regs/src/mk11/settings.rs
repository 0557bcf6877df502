//! Tables 16-20, 23, 25 and 26: what a host may write. The defaults are those of tables 28-32.

use super::{
    Analog, Calibration, Can, Channel, Inversion, Linearization, Mk11, Point, Rs485, Setpoint, System, Test, TestMode,
};
use crate::vibrobit::{Baud, CanBitRate, DacType, DisplayFormat, Protocol, SetpointMode};
use crate::{Byte, Text};

registers! {
    BLOCKS of Mk11;

    // Table 16
    Calibration at 0x0600 by 0x100: ReadWrite, Calibration {
        0x00 current_min: f32, "RangeCurrMin", "Sensor current at the bottom of the range", unit "mA", default 1;
        0x04 current_max: f32, "RangeCurrMax", "Sensor current at the top of the range", unit "mA", default 5;
        0x08 low_point: f32, "CurrMinCalibr", "The lower of the two currents of calibration", unit "mA", default 1;
        0x30 dc_adc_min: u16, "AdcInMin", "adc.dc at low_point";
        0x32 dc_adc_max: u16, "AdcInMax", "adc.dc at current_max";
    }
    Channel at 0x0600 by 0x100: ReadWrite, Setting {
        0x0C current_low: f32, "CurrValidMin", "Lowest current of a sound sensor", unit "mA", default 0.8;
        0x10 current_high: f32, "CurrValidMax", "Highest current of a sound sensor", unit "mA", default 5.2;
        0x14 current_hysteresis: f32, "CurrValidHist", "Hysteresis of the sensor test", unit "mA", default 0.1;
        0x3D check_low: Byte<bool>, "CurrControlMin", "Test the sensor against current_low";
        0x3E check_high: Byte<bool>, "CurrControlMax", "Test the sensor against current_high";
        0x3F measure_on_fault: Byte<bool>, "NotLockChannel", "Go on measuring and checking setpoints during a sensor fault";
    }
    Analog at 0x0600 by 0x100: ReadWrite, Calibration {
        0x18 current_min: f32, "CurrOutMin", "Output current at the bottom of the range", unit "mA", default 4;
        0x1C current_max: f32, "CurrOutMax", "Output current at the top of the range", unit "mA", default 20;
        0x20 low_point: f32, "CurrOutMinCalibr", "The lower of the two currents of calibration", unit "mA", default 4;
        0x34 dac_min: u16, "DacOutMin", "DAC code for low_point", range 0..=4095;
        0x36 dac_max: u16, "DacOutMax", "DAC code for current_max", range 0..=4095;
    }
    Test at 0x0600 by 0x100: ReadWrite, Setting {
        0x24 start_current: f32, "CurrTestON", "Test signal when test mode begins", unit "mA", default 1;
        0x28 current_min: f32, "CurrTestMin", "Lowest test signal", unit "mA", default 0.6;
        0x2C current_max: f32, "CurrTestMax", "Highest test signal", unit "mA", default 5.4;
        0x38 dac_min: u16, "DacTestMin", "DAC code for calibration.low_point", range 0..=4095, role Calibration;
        0x3A dac_max: u16, "DacTestMax", "DAC code for calibration.current_max", range 0..=4095, role Calibration;
        0x3C mode: Byte<TestMode>, "TestEnabled", "Whether the channel has a test mode", default 2;
    }

    // Table 17
    Channel at 0x0800 by 0x100: ReadWrite, Setting {
        0x00 dc_min: f32, "RangeParamMin", "Value at calibration.current_min";
        0x04 dc_max: f32, "RangeParamMax", "Value at calibration.current_max";
        0x08 unit: Text<8>, "MeasurUnit", "Unit of the main value";
        0x10 display_format: Byte<DisplayFormat>, "FormatOut", "Format of the main value on the display", default 3;
        0x11 averaging: u8, "AverageData", "How many earlier cycles are averaged with each new one", default 5, range 0..=9;
        0x12 setpoint_delay: u8, "TestPointTime", "How long a crossing must last, plus one step", unit "0.05 s", default 5;
        0x28 setpoint_hysteresis: f32, "TestPointHist", "How far the value must come back";
    }
    Setpoint at 0x0814 by 0x100, 0x01: ReadWrite, Setting {
        0x00 mode: Byte<SetpointMode>, "TestPointMode_#", "Which side of the level trips";
    }
    Setpoint at 0x0818 by 0x100, 0x04: ReadWrite, Setting {
        0x00 level: f32, "TestPointData_#", "The level, in the unit of the channel";
    }
    // Table 16 prints these at 0x082B and 0x082F, inside the hysteresis.
    Analog at 0x082C by 0x100: ReadWrite, Setting {
        0x00 value_min: f32, "RangeParamOutMin", "Value at current_min; if this and value_max are 0, the channel's dc_min";
        0x04 value_max: f32, "RangeParamOutMax", "Value at current_max; if this and value_min are 0, the channel's dc_max";
    }

    // Tables 17 and 26
    Linearization at 0x0813: ReadWrite, Setting {
        0x00 points: u8, "LinerItems", "How many points count; 0 turns linearization off", range 0..=12;
    }
    Point at 0x0F00 by 0x08: ReadWrite, Setting {
        0x00 current: f32, "Current_#", "Sensor current", unit "mA";
        0x04 value: f32, "Data_#", "The value at that current";
    }

    // Table 18
    System at 0x0A00: ReadWrite, Setting {
        0x00 ch2_enabled: Byte<bool>, "ActivChannel", "Channel 2 is on, from the next reset", default 1;
        0x01 ch2_display_time: u8, "TimeOut_ChannelTwo", "The display returns to channel 1 after this long; 0 for never", unit "s", default 5;
        0x02 test_time: u8, "TimeOut_TestMode", "Test mode ends after this long without a change; 0 for never", unit "s";
        0x03 startup_block: u8, "LogicOffStartUp", "Logic outputs stay blocked this long after a reset, plus one step", unit "0.05 s", default 31;
        0x04 sensor_recovery: u8, "TestPointSenseOk", "A channel stays faulty this long after its sensor, plus one step", unit "0.05 s", default 31;
        0x05 dac_type: Byte<DacType>, "DacExternalType", "The converters on the board, from the next reset";
        0x06 matrix: [u8; 24], "LogicMatrix", "The output and the LEDs that each status flag drives", meaning Matrix;
        0x1E inverted_outputs: Inversion, "LogicInvert", "Outputs that are active while none of their flags is set";
    }

    // Table 19
    Rs485 at 0x0B00 by 0x200: ReadWrite, Interface {
        0x00 protocol: Byte<Protocol>, "RSEnabled", "What the port speaks";
        0x01 allow_writes: Byte<bool>, "RSChangeEnabled", "Settings may be changed through it";
        // Printed as a second RSEnabled; table 31 has the name.
        0x02 allow_single_write: Byte<bool>, "RSOneWriteCommand", "It may ask for a single write";
        0x03 address: u8, "RSAddress", "Address on the line", default 1, range 1..=247;
        0x04 baud: Byte<Baud>, "RSSpeed", "Speed of the line";
        0x05 allow_broadcast: Byte<bool>, "AllowCommonAddress", "It obeys address 0";
        0x06 request_timeout: u8, "TimeOutTx_s", "A flag is raised after this long without a request; 0 for never", unit "s";
    }

    // Table 20
    Can at 0x0C00: ReadWrite, Interface {
        0x00 enabled: Byte<bool>, "CANEnabled", "The port is on";
        0x01 bit_rate: Byte<CanBitRate>, "CANSpeed", "Speed of the bus";
        0x03 period: u8, "CANBasicTime", "Time between telegrams, plus one step", unit "0.25 s";
        0x04 address: u16, "CANBasicAddress", "Address on the bus";
    }
    Channel at 0x0C06 by 0x01: ReadWrite, Interface {
        0x00 send_on_can: Byte<bool>, "CANBasicDataOut_#", "The main value goes out on CAN";
    }

    // Table 23
    Mk11 at 0x1600: ReadWrite, Setting {
        0x00 jumpers: Text<60>, "Jumpers", "A note on how the jumpers are set";
    }

    // Table 25
    Test at 0x0500 by 0x04: ReadWrite, Control {
        0x00 current: f32, "CurrTest_#", "The test signal, kept between current_min and current_max", unit "mA";
    }
    Analog at 0x0508 by 0x02: ReadWrite, Control {
        0x00 direct_dac: u16, "DacDirectData_#", "The DAC code in calibration mode", range 0..=4095;
    }
    Test at 0x050C by 0x02: ReadWrite, Control {
        0x00 direct_dac: u16, "DacDirectData_#T", "The DAC code in calibration mode", range 0..=4095;
    }
}
