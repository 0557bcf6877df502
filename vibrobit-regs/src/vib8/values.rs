//! The codes and flags of section 3.1.

use super::{Channel, Event};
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
    /// A set of events.
    Events: u32 {
        EVENT0 = 0, "event0", "Event 0";
        EVENT1 = 1, "event1", "Event 1";
        EVENT2 = 2, "event2", "Event 2";
        EVENT3 = 3, "event3", "Event 3";
        EVENT4 = 4, "event4", "Event 4";
        EVENT5 = 5, "event5", "Event 5";
        EVENT6 = 6, "event6", "Event 6";
        EVENT7 = 7, "event7", "Event 7";
        EVENT8 = 8, "event8", "Event 8";
        EVENT9 = 9, "event9", "Event 9";
        EVENT10 = 10, "event10", "Event 10";
        EVENT11 = 11, "event11", "Event 11";
        EVENT12 = 12, "event12", "Event 12";
        EVENT13 = 13, "event13", "Event 13";
        EVENT14 = 14, "event14", "Event 14";
        EVENT15 = 15, "event15", "Event 15";
        EVENT16 = 16, "event16", "Event 16";
        EVENT17 = 17, "event17", "Event 17";
        EVENT18 = 18, "event18", "Event 18";
        EVENT19 = 19, "event19", "Event 19";
        EVENT20 = 20, "event20", "Event 20";
        EVENT21 = 21, "event21", "Event 21";
        EVENT22 = 22, "event22", "Event 22";
        EVENT23 = 23, "event23", "Event 23";
        EVENT24 = 24, "event24", "Event 24";
        EVENT25 = 25, "event25", "Event 25";
        EVENT26 = 26, "event26", "Event 26";
        EVENT27 = 27, "event27", "Event 27";
        EVENT28 = 28, "event28", "Event 28";
        EVENT29 = 29, "event29", "Event 29";
        EVENT30 = 30, "event30", "Event 30";
        EVENT31 = 31, "event31", "Event 31";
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

impl Events {
    /// The events in the set, in order.
    pub fn members(self) -> impl Iterator<Item = Event> + Clone {
        Event::all().filter(move |&event| self.contains(event.into()))
    }
}

impl From<Event> for Events {
    fn from(event: Event) -> Self {
        Self(1 << event.index())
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
