//! Tables 12-27: what a host may write.

use super::{
    Analog, Calibration, Can, Channel, ChannelMode, Faults, Jump, Legacy, Mk32, OrderMode, Output, RepeatPulses, Rs485,
    Setpoint, Source, SyncMode, System, Tacho, Virtual, VirtualMode, Zone,
};
use crate::vibrobit::{Baud, CanBitRate, DisplayFormat, Edge, SetpointMode};
use crate::{Address, Text};

registers! {
    BLOCKS of Mk32;

    // Table 12
    Calibration at 0x0400 by 0x100: ReadWrite, Calibration {
        0x00 current_min: f32, "ConstCurrentMin", "Sensor current at the bottom of the range", unit "mA";
        0x04 current_max: f32, "ConstCurrentMax", "Sensor current at the top of the range", unit "mA";
        0x08 rms_current_max: f32, "RmsCurrentMax", "RMS current at the top of the range, for information", unit "mA";
        0x0C pp_current_max: f32, "VppCurrentMax", "Peak-to-peak current at the top of the range, for information", unit "mA";
        0x10 phase_slope: f32, "PhaseCorrect", "Phase lag of the input filters", unit "deg/Hz", default 0.2375;
        0x14 line_power_min: u32, "RmsMinPower", "Power below which a spectral line counts as noise", default 400;
        0x20 dc_adc_min: u32, "ConstAdcMin", "adc.dc at 20% of current_max";
        0x24 dc_adc_max: u32, "ConstAdcMax", "adc.dc at current_max";
        0x30 rms_adc_min: u32, "RmsAdcMin", "adc.rms at 20% of ac_max";
        0x34 rms_adc_max: u32, "RmsAdcMax", "adc.rms at ac_max";
        0x38 rms_order_adc_min: u32, "Rms1FAdcMin", "adc.order1 at 20% of ac_max, in RMS mode";
        0x3C rms_order_adc_max: u32, "Rms1FAdcMax", "adc.order1 at ac_max, in RMS mode";
        0x40 pp_adc_min: u32, "VppAdcMin", "adc.pp at 20% of ac_max";
        0x44 pp_adc_max: u32, "VppAdcMax", "adc.pp at ac_max";
        0x48 pp_order_adc_min: u32, "Vpp1FAdcMin", "adc.order1 at 20% of ac_max, in peak-to-peak mode";
        0x4C pp_order_adc_max: u32, "Vpp1FAdcMax", "adc.order1 at ac_max, in peak-to-peak mode";
    }
    // The table prints these addresses for all four channels; they follow the stride of the rows above.
    Analog at 0x0450 by 0x100: ReadWrite, Calibration {
        0x00 current_min: f32, "OutCurrentMin", "Output current at the bottom of the range", unit "mA";
        0x04 current_max: f32, "OutCurrentMax", "Output current at the top of the range", unit "mA";
        0x08 dac_min: u16, "OutDacMin", "DAC code for 20% of current_max", range 0..=4095;
        0x0A dac_max: u16, "OutDacMax", "DAC code for current_max", range 0..=4095;
    }

    // Table 13
    Channel at 0x0800 by 0x100: ReadWrite, Setting {
        0x00 enabled: bool, "Enabled", "The channel is on";
        0x02 mode: ChannelMode, "ModeWork", "What the channel measures";
        0x04 check_low: bool, "CurrentLowCheck", "Test the sensor against current_low";
        0x06 check_high: bool, "CurrentHighCheck", "Test the sensor against current_high";
        0x08 current_low: f32, "CurrentLow", "Lowest current of a sound sensor", unit "mA";
        0x0C current_high: f32, "CurrentHigh", "Highest current of a sound sensor", unit "mA";
        0x10 current_hysteresis: f32, "CurrentCheckHist", "Hysteresis of the sensor test", unit "mA";
        0x14 measure_dc: bool, "ConstValueCalculation", "Compute dc_value, the gap, in the AC modes too";
        0x16 order_mode: OrderMode, "RpmValue", "Whether orders are measured";
        0x18 dc_min: f32, "ConstValueMin", "DC value at calibration.current_min";
        0x1C dc_max: f32, "ConstValueMax", "DC value at calibration.current_max";
        0x20 ac_max: f32, "VariableValueMax", "Top of the RMS or peak-to-peak range";
        0x24 default_speed: f32, "FreqDefaultHz", "Shaft speed to assume without pulses", unit "Hz";
        // Printed as 0x0808, which is CurrentLow; 0x0828 is the only free slot.
        0x28 phase_threshold: f32, "MinValueForCalcRpm", "Level of an order below which its phase reads 0";
        0x2C phase_offset: f32, "PhaseCorrectionFor1F", "Added to the phase of the first order", unit "deg", range 0..=360;
        0x80 order_speed_min: f32, "VariableFreqLow", "Lowest speed at which orders are measured", unit "rpm";
        0x84 order_speed_max: f32, "VariableFreqHigh", "Highest speed at which orders are measured", unit "rpm";
        0x88 description: Text<16>, "Description", "What the channel watches";
        0x98 unit: Text<8>, "Units", "Unit of the main value";
    }
    Zone at 0x0830 by 0x100, 0x14: ReadWrite, Setting {
        0x00 enabled: bool, "FZ#_Enabled", "The zone is on";
        0x02 use_default_speed: bool, "FZ#_UseDefaultFreq", "Without pulses, the edges follow default_speed";
        0x04 low: f32, "FZ#_MinFreqCoff_A", "Fixed part of the lower edge", unit "Hz";
        0x08 low_order: f32, "FZ#_MinFreqCoff_B", "Multiple of the shaft speed added to the lower edge";
        0x0C high: f32, "FZ#_MaxFreqCoff_A", "Fixed part of the upper edge", unit "Hz";
        0x10 high_order: f32, "FZ#_MaxFreqCoff_B", "Multiple of the shaft speed added to the upper edge";
    }

    // Table 14
    Virtual at 0x3500 by 0x20: ReadWrite, Setting {
        0x00 enabled: bool, "Enabled", "The virtual channel is on";
        0x02 mode: VirtualMode, "ModeWork", "What it computes";
        0x04 source1: Source, "Argument1", "The first operand";
        0x06 source2: Source, "Argument2", "The second operand";
        0x08 fault_mask: Faults, "MaskErrors", "Faults that stop it";
        0x0A use_scale: bool, "UseScaleFactor", "Multiply the result by scale";
        0x0C scale: f32, "ScaleFactor", "Scale factor";
        0x10 ac_max: f32, "ValueMax", "Top of the range";
        0x14 unit: Text<8>, "Units", "Unit of the result";
    }

    // Table 15
    Tacho at 0x0D00 by 0x20: ReadWrite, Setting {
        0x00 enabled: bool, "Enabled", "The speed is measured";
        0x02 teeth: u16, "Tooth", "Pulses per revolution; 0 counts as 1", range 0..=300;
        0x04 edge: Edge, "ActiveFront", "The edge of an input pulse that counts";
        0x06 repeat_pulses: RepeatPulses, "GeneratePulses", "Pass once-per-turn pulses on to other modules";
        0x08 stop_speed: f32, "MinFrequencyRPM", "Speed below which the shaft counts as stopped", unit "rpm";
        0x10 check_stability: bool, "SatbleControl", "Watch whether the speed is stable";
        0x12 stable_time: u16, "StableTimeOut", "How long the speed must hold to be stable", unit "0.5 s";
        0x14 stable_band: f32, "StableFrequencyDelta", "How far a stable speed may wander", unit "rpm";
    }

    // Tables 16 and 17
    Analog at 0x0F00 by 0x20: ReadWrite, Setting {
        0x00 enabled: bool, "Enabled", "The current output is on";
        0x02 parameter: Address, "ParameterAddress", "The result that it follows";
        0x04 fault_mask: Faults, "ParameterCheckErrors", "Faults that concern it";
        0x06 signal_fault: bool, "CurrentErrorEnabled", "Give fault_current during a fault";
        0x08 fault_current: f32, "CurrentError", "Current during a fault", unit "mA";
        0x0C value_min: f32, "ParameterMin", "Value at current_min";
        0x10 value_max: f32, "ParameterMax", "Value at current_max";
    }
    Analog at 0x0E00 by 0x02: ReadWrite, Control {
        0x00 direct_dac: u16, "AnalogDirectData", "Unless 0, the DAC code for the next 30 s", range 0..=4095;
    }

    // Table 18
    System at 0x0C00: ReadWrite, Setting {
        0x00 startup_block: u16, "InitModulTimeOut", "Logic outputs stay blocked this long after a reset, plus one step", unit "0.5 s", default 15;
        0x02 sensor_recovery: u16, "InitChannelTimeOut", "A channel stays faulty this long after its sensor, plus one step; 0 for not at all", unit "0.5 s", default 15;
        0x04 sync_mode: SyncMode, "SynchronizationMode", "The tachometer that orders and zones follow";
        0x08 runout_speed_min: f32, "FrequencyStudyMin", "Lowest speed at which runout is learnt", unit "rpm";
        0x0C runout_speed_max: f32, "FrequencyStudyMax", "Highest speed at which runout is learnt", unit "rpm";
    }

    // Table 19
    System at 0x3400: ReadWrite, Setting {
        0x00 legacy_enabled: bool, "Enabled", "Fill the MK20/MK30 registers";
        0x02 display_format: DisplayFormat, "FormatOut", "Format of the main values on the display";
    }
    Legacy at 0x3404 by 0x02: ReadWrite, Setting {
        0x00 source: Source, "ChannelOut_#", "The channel shown at this position";
    }

    // Table 20
    Setpoint at 0x1800 by 0x10: ReadWrite, Setting {
        0x00 mode: SetpointMode, "CheckMode", "Which side of the level trips";
        0x02 parameter: Address, "ParameterAddress", "The result that it checks";
        0x04 fault_mask: Faults, "ParameterCheckErrors", "Faults that clear it and hold it clear";
        0x06 delay: u16, "TimeOut", "How long a crossing must last", unit "0.5 s";
        0x08 level: f32, "CheckValue", "The level, in the unit of the result";
        0x0C hysteresis: f32, "CheckValueHist", "How far the result must come back";
    }

    // Table 21
    Jump at 0x1B00 by 0x18: ReadWrite, Setting {
        0x00 enabled: bool, "Enabled", "The detector is on";
        0x02 startup_time: u16, "TimeOutInit", "Pause after a reset or a fault", unit "0.5 s";
        0x04 settle_time: u16, "TimeOutStable", "How long the result must rest after a change", unit "0.5 s";
        0x06 active_time: u16, "TimeOutActive", "How long the active flag stays set", unit "0.5 s";
        0x08 parameter: Address, "ParameterAddress", "The result that it watches";
        0x0A fault_mask: Faults, "ParameterCheckErrors", "Faults that reset it";
        0x0C sensitivity: f32, "ValueSense", "Change in one cycle that starts a jump";
        0x10 height: f32, "CheckValueHist", "Lasting change that counts as a jump";
    }

    // Table 22
    Output at 0x1C00 by 0x20: ReadWrite, Setting {
        0x00 rule: [u16; 16], "LogicRules[@]", "When the output is active", meaning Rule;
    }
    Mk32 at 0x1DC0: ReadWrite, Setting {
        0x00 warning_led_rule: [u16; 16], "LogicRules[14]", "When the 'War' LED is lit", meaning Rule;
        0x20 alarm_led_rule: [u16; 16], "LogicRules[15]", "When the 'Alarm' LED is lit", meaning Rule;
    }

    // Table 26
    Rs485 at 0x1400: ReadWrite, Interface {
        0x00 enabled: bool, "Enabled", "The port is on";
        0x02 allow_writes: bool, "ChangeEna", "Settings may be changed through it";
        0x04 allow_single_write: bool, "OnWriteEna", "It may ask for a single write";
        0x06 allow_broadcast: bool, "CommAddrEna", "It obeys address 0";
        0x08 address: u16, "Address", "Address on the line", default 1, range 1..=247;
        0x0A baud: Baud, "Speed", "Speed of the line";
    }

    // Table 27
    Can at 0x1500: ReadWrite, Interface {
        0x00 enabled: bool, "Enabled", "The port is on";
        0x02 bit_rate: CanBitRate, "Speed", "Speed of the bus";
        0x04 address: u16, "Address", "Address on the bus";
        0x06 period: u16, "PeriodSend", "Time between telegrams, plus one step", unit "0.5 s";
    }
    Channel at 0x1508 by 0x02: ReadWrite, Interface {
        0x00 send_on_can: bool, "DataSend_#", "The main value goes out on CAN";
    }
}
