//! Sections 3.1.2 and 3.1.3: everything but the settings.

use super::{
    Channel, ChannelStatus, Events, Identity, Measurement, MeasurementFlags, Mode, Quantity, SavedMeasurement, Scaled,
    Vib8, Waveform,
};
use crate::Text;

registers! {
    BLOCKS of Vib8;

    Identity at 0: ReadOnly, Identity {
        1 name: Text<32>, "DEVNAME", "The type of the module: VIB8";
        17 serial: Text<32>, "SERIAL", "Serial number";
        33 firmware: Text<32>, "FWVER", "Firmware version";
        49 board: Text<16>, "BRD_REV", "Board revision";
    }
    Vib8 at 0: ReadOnly, Detail {
        97 mode: Mode, "DEVMODE", "What the firmware is doing", default 2;
        98 last_write_error: u16, "LAST_WR_ERR", "Error code of the last write";
        1048 settings_id: u16, "ST_SET_UP_ID", "Counts the changes of settings since the module started";
        1049 supply_voltage: u16, "SVC_ADC_USUP", "Supply voltage", unit "10 mV";
        1050 events: Events, "ST_EVENTS", "The events that are active", role Result;
        61455 reboot_needed: bool, "SETTINGS_UP_REBOOT_REQ", "Some stored settings wait for a reboot";
    }
    Channel at 0 by 1: ReadOnly, Result {
        1024 update_id: u16, "ST_CH_UP_ID", "Counts the updates of the channel's state";
        1032 waveform_count: u16, "ST_WF_RDY_CNT", "How many waveforms are stored";
        1040 last_waveform_id: u16, "ST_WF_LAST_ID", "Identifier of the newest waveform";
    }

    // CH_STATE, of type CHST
    Channel at 1280 by 88: ReadOnly, Result {
        0 status: ChannelStatus, "CH_STATUS", "State of the sensor", default 0xFFFF;
    }
    Measurement at 1280 by 88, 10: ReadOnly, Result {
        8 measured_quantity: Quantity, "MEAS_TYPE", "What was measured", role Detail;
        9 flags: MeasurementFlags, "MEAS_ST_FLAGS", "Fault, alarms and change";
        10 value: f32, "MEAS_VALUE", "RMS in m/s2 or mm/s, within the scale; failure_value on a fault";
        12 level: Scaled, "MEAS_FS_PERC", "The value on the scale, where full_scale_code is 100%", role Detail;
        13 baseline: Scaled, "BASELINE_PERC", "The level that changes are measured from", role Detail;
    }

    Waveform at 0: ReadWrite, Control {
        36876 select_channel: u16, "WF_RD_CH", "Channel to read from, counted from 0", range 0..=7;
        36877 select_id: u16, "WF_RD_ID", "Identifier of the waveform to read";
        36878 select_offset: u32, "WF_RD_OFFS", "Number of the first sample to read";
    }
    // Reading these fails unless a stored waveform is selected.
    Waveform at 0: ReadOnly, Buffer {
        36880 data: [i32; 62], "WF_RD_DATA", "Sample codes from select_offset on";
        37120 channel: u16, "WF_INFO_CH", "Channel of the selected waveform, counted from 0";
        37121 id: u16, "WF_INFO_ID", "Identifier of the selected waveform";
        37122 sample_count: u32, "WF_INFO_SIZE", "Length of the waveform";
        37124 rate: f32, "WF_INFO_FREQ", "Sampling rate", unit "Hz";
        37126 volts_per_code: f32, "WF_INFO_K_E", "Factor from a sample code to a voltage", unit "V";
        37128 acceleration_per_volt: f32, "WF_INFO_K_P", "Factor from a voltage to an acceleration", unit "m/s2/V";
        37130 events: Events, "WF_INFO_EVENTS", "The events that saved it; none if the timer did";
        37152 status: ChannelStatus, "CH_STATUS", "State of the sensor when it was saved";
    }
    // WF_INFO_CHST, of type CHST
    SavedMeasurement at 37152 by 10: ReadOnly, Buffer {
        8 measured_quantity: Quantity, "MEAS_TYPE", "What was measured";
        9 flags: MeasurementFlags, "MEAS_ST_FLAGS", "Fault, alarms and change when the waveform was saved";
        10 value: f32, "MEAS_VALUE", "RMS when the waveform was saved";
        12 level: Scaled, "MEAS_FS_PERC", "That value on the scale";
        13 baseline: Scaled, "BASELINE_PERC", "The baseline when the waveform was saved";
    }

    Vib8 at 0: WriteOnly, Control {
        61440 settings_command: u32, "SETTINGS_CMD", "Commits the staged settings, given a word that the manual omits";
        65280 reboot_command: [u16; 4], "REBOOT_CMD", "Reboots the module, given words that the manual omits";
    }
}
