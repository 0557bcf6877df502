//! The codes and flags of section 3.1.

use super::Channel;
use crate::table::Meaning;

codes! {
    /// What the firmware is doing.
    Mode {
        Loader = 1, "loader", "Waiting for new firmware";
        Operating = 2, "operating", "Measuring";
        Test = 3, "test", "In the test mode";
    }
    /// What the last scan of a channel found.
    ChannelStatus {
        Ok = 0, "ok", "The sensor is sound and the results are valid";
        ShortCircuit = 1, "short_circuit", "The sensor's wires are shorted";
        OpenCircuit = 2, "open_circuit", "The sensor's wires are open";
        NoData = 0xFFFF, "no_data", "The channel was not scanned since the start or the last change of settings";
    }
    /// What a measurement measures.
    Quantity {
        Unused = 0, "unused", "Nothing";
        Acceleration = 1, "acceleration", "RMS acceleration in m/s²";
        Velocity = 2, "velocity", "RMS velocity in mm/s";
    }
    /// When an alarm is raised. A value on a threshold raises none.
    AlarmCondition {
        Off = 0, "off", "The alarm is undefined";
        Above = 1, "above", "Above the upper threshold";
        Below = 2, "below", "Below the lower threshold";
        Outside = 3, "outside", "Above the upper threshold or below the lower";
        Inside = 4, "inside", "Between the thresholds";
    }
    /// The parity bit of the RS485 port.
    Parity {
        None = 0, "none", "No parity bit";
        Even = 1, "even", "Even parity";
        Odd = 2, "odd", "Odd parity";
    }
}

flags! {
    /// The state of a measurement. Fault, warning and stop each have a second bit for the third state, Z.
    MeasurementFlags: u16 {
        FAULT = 0, "fault", "The channel is open or shorted";
        FAULT_UNDEFINED = 1, "fault_undefined", "The channel was not tested";
        WARNING = 2, "warning", "The warning condition holds";
        WARNING_UNDEFINED = 3, "warning_undefined", "The warning is off, or there is no valid value";
        STOP = 4, "stop", "The stop condition holds";
        STOP_UNDEFINED = 5, "stop_undefined", "The stop alarm is off, or there is no valid value";
        BASELINE_VALID = 8, "baseline_valid", "There is a baseline";
        CHANGE = 9, "change", "In this scan the value left the baseline by more than the threshold";
    }
    /// Whether an event runs.
    EventFlags: u16 {
        VALID = 0, "valid", "The event's settings mean something";
        ENABLED = 1, "enabled", "The event's logic is computed";
    }
    /// A set of channels.
    Channels: u16 {
        CH1 = 0, "ch1", "Channel 1";
        CH2 = 1, "ch2", "Channel 2";
        CH3 = 2, "ch3", "Channel 3";
        CH4 = 3, "ch4", "Channel 4";
        CH5 = 4, "ch5", "Channel 5";
        CH6 = 5, "ch6", "Channel 6";
        CH7 = 6, "ch7", "Channel 7";
        CH8 = 7, "ch8", "Channel 8";
    }
}

impl Channels {
    /// The channels in the set, in order.
    pub fn members(self) -> impl Iterator<Item = Channel> + Clone {
        Channel::all().filter(move |&channel| self.contains(channel.into()))
    }
}

impl From<Channel> for Channels {
    fn from(channel: Channel) -> Self {
        Self(1 << channel.index())
    }
}

/// A share of a measurement's scale, the manual's U16S. The setting `full_scale_code` is the code for 100%.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct Scaled(pub u16);

impl Scaled {
    /// The nearest code to `percent`.
    pub fn from_percent(percent: f32, full_scale_code: u16) -> Self {
        Self((percent / 100.0 * f32::from(full_scale_code) + 0.5) as u16)
    }

    /// The share in percent.
    pub fn percent(self, full_scale_code: u16) -> f32 {
        100.0 * f32::from(self.0) / f32::from(full_scale_code)
    }
}

stored_as!(Scaled: u16, Meaning::Plain, Scaled, |scaled: Scaled| scaled.0);
