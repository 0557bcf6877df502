//! Tables 26-32: the settings of the channels' additional functions.

use super::{
    AdaptiveMode, Angle, AngleSync, Channel, Comparator, Eccentricity, EccentricityMeasure, EccentricityOutput,
    EccentricitySync, Formula, Linearization, Mk22, Pin, PinZero, Point, Tacho,
};
use crate::vibrobit::Edge;

registers! {
    BLOCKS of Mk22;

    // Table 26
    Tacho at 0x1800 by 0x100: ReadWrite, Setting {
        0x00 teeth: u16, "Tooth", "Pulses per revolution", default 1, range 1..=1000;
        0x02 repeat_pulses: bool, "PulseEna", "Pass once-per-turn pulses on through the logic output of this number";
        0x04 edge: Edge, "PolarityIn", "The edge of an input pulse that counts";
        0x06 output_edge: Edge, "PolarityOut", "The edge of a repeated pulse that marks it";
        0x08 allow_stop_test: bool, "StopTestEna", "The STOP signal may be tested";
        0x0A check_when_stopped: bool, "PointStopEna", "Setpoints are checked while the shaft stands";
        0x0C stop_speed: f32, "FrequencyMin", "Speed below which the shaft counts as stopped", unit "rpm", default 1;
        0x10 glitch_filter: bool, "FilterOnePulse", "Ignore a single lost or false pulse";
    }

    // Table 27
    Pin at 0x1F00 by 0x20: ReadWrite, Setting {
        0x00 zero: PinZero, "ModeWork", "Where the zero position comes from";
        0x04 speed_min: f32, "FrequencyMin", "Below this speed the pin is at its zero position", unit "rpm";
        0x08 preset: f32, "DeltaConst", "The preset zero position, in the unit of the channel";
    }

    // Table 28
    Comparator at 0x3000 by 0x100: ReadWrite, Setting {
        0x00 gap_min: f32, "GapRangeMin", "Gap at calibration.current_min", unit "um";
        0x04 gap_max: f32, "GapRangeMax", "Gap at calibration.current_max", unit "um";
        0x08 initial_gap: f32, "GapInitial", "The gap at which the sensor was mounted", unit "um";
        0x0C limit_levels: bool, "ComparatorLevelControl", "Keep both switching levels between gap_min and gap_max";
        0x0E adaptive_mode: AdaptiveMode, "ToggleAdaptiveMode", "What the levels follow";
        0x10 offset: f32, "ToggleLevelOffset", "From the gap to the middle level", unit "um";
        0x14 hysteresis: f32, "ToggleLevelHist", "From the lower level to the upper; at least 5", unit "um";
        0x18 middle_min: f32, "ToggleLevelMin", "Lower limit of the middle level", unit "um";
        0x1C middle_max: f32, "ToggleLevelMax", "Upper limit of the middle level", unit "um";
        0x20 adaptive_speed_min: f32, "ToggleAdaptiveFreqMin", "Speed above which the levels adapt", unit "rpm";
        0x24 limit_middle: bool, "ToggleGapLevelControl", "Keep the middle level between middle_min and middle_max";
        0x28 measure_running_gap: bool, "GapUponRotation", "Measure the gap to the tops of the marks";
        0x2A running_gap_turns: u16, "GapUR_RpmMin", "Revolutions over which that gap is averaged; 0 counts as 1", range 0..=100;
    }

    // Table 29
    Eccentricity at 0x1A00: ReadWrite, Setting {
        0x00 ac_min: f32, "RangeVarMin", "Bottom of the range, for information";
        0x04 ac_max: f32, "RangeVarMax", "Top of the peak-to-peak range", default 500;
        0x08 measure: EccentricityMeasure, "ModeMeasur", "Which excursion is the main value";
        0x0A gap_averaging: u16, "AverageDepth", "How many earlier cycles are averaged with each new gap", range 0..=9;
        0x0C sync_mode: EccentricitySync, "SyncMode", "The pulses that it follows";
        0x0E edge: Edge, "SyncPolar", "The edge that counts, on an input whose channel does not measure speed";
        0x10 teeth: u16, "SyncTooth", "Pulses per revolution, on such an input", default 1, range 1..=1000;
        0x12 analog_source: EccentricityOutput, "SelectOutData", "What current output 3 carries";
        0x14 speed_min: u16, "FreqValidMin", "Lowest speed at which it is measured", unit "rpm", default 1;
        0x16 speed_max: u16, "FreqValidMax", "Highest speed at which it is measured", unit "rpm", default 10000;
        0x1C check_speed: bool, "FreqControl", "Apply speed_min and speed_max";
        0x1E line_power_min: u16, "MagNoice", "Squared amplitude, in ADC units, below which an order counts as noise", default 100;
        0x20 phase_slope: f32, "PhaseCorrModul", "Phase lag of the module's filter", unit "deg/Hz";
        0x24 sensor_phase_slope: f32, "PhaseCorrSense", "Phase lag of the sensor", unit "deg/Hz";
        0x28 phase_offset: f32, "PhaseCorrConst", "Added to the phase of the first order", unit "deg";
        // Printed as 0x1A26, inside PhaseCorrSense; 0x1A2C is the only free float.
        0x2C phase_threshold: f32, "PhaseMinVar", "Level of an order below which its phase reads 0";
        0x30 order_adc_min: u16, "AdcVar1fMin", "order_adc at 20% of ac_max", role Calibration;
        0x32 order_adc_max: u16, "AdcVar1fMax", "order_adc at ac_max", role Calibration;
        0x34 pp_adc_min: u16, "AdcVarPolyMin", "pp_adc at 20% of ac_max", role Calibration;
        0x36 pp_adc_max: u16, "AdcVarPolyMax", "pp_adc at ac_max", role Calibration;
    }

    // Table 30
    Linearization at 0x1B00: ReadWrite, Setting {
        0x00 points: u16, "LinearTableSize", "How many points count; with fewer than 2 the value is 0", range 0..=16;
    }
    Point at 0x1B04 by 0x08: ReadWrite, Setting {
        0x00 current: f32, "Current_#", "Sensor current", unit "mA";
        0x04 value: f32, "Data_#", "The value at that current";
    }

    // Table 31
    Channel at 0x2300 by 0x02: ReadWrite, Setting {
        0x00 fault_stops_formula: bool, "CheckChannelError[@]", "While the channel is faulty, the formula gives 0";
    }
    Formula at 0x2308: ReadWrite, Setting {
        0x00 constants: [f32; 8], "Constant", "K1 to K8";
        0x20 program: [u16; 32], "Instruction", "What channel 4 computes", meaning Formula;
    }

    // Table 32, which is printed with the title of table 31
    Angle at 0x3400: ReadWrite, Setting {
        0x00 low_current: f32, "ToggleCurrent_ToLow", "Below this the signal is logical 0", unit "mA", default 2;
        0x04 high_current: f32, "ToggleCurrent_ToHigh", "Above this it is logical 1", unit "mA", default 4;
        0x08 speed_max: f32, "FrequencyMax_RPM", "Highest speed at which the angle is measured", unit "rpm", default 10, range 0..=100;
        0x0C sync_mode: AngleSync, "InputSynchPulse", "The pulses that mark 0 degrees", default 3;
        0x0E teeth: u16, "Tooth", "Pulses per revolution on channel 4", default 60, range 2..=100;
    }
}
