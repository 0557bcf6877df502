//! The flags that events read, their codes and their names.

use core::fmt;

use crate::syntax::numbered;

const CHANNELS: u8 = 8;

/// A channel has eight places for measurements. The vendor's configurator fills the first two, in this order.
const MEASUREMENTS: [&str; 8] = ["acceleration", "velocity", "m2", "m3", "m4", "m5", "m6", "m7"];

/// What a flag says of its measurement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Condition {
    /// Its channel is open or shorted.
    Fault = 1,
    /// It meets the condition of the warning level.
    Warning = 2,
    /// It meets the condition of the stop level.
    Stop = 3,
    /// It has moved from its baseline by more than the threshold.
    Change = 4,
}

impl Condition {
    const ALL: [Self; 4] = [Self::Fault, Self::Warning, Self::Stop, Self::Change];

    fn name(self) -> &'static str {
        match self {
            Self::Fault => "fault",
            Self::Warning => "warning",
            Self::Stop => "stop",
            Self::Change => "change",
        }
    }
}

/// A condition of one measurement on one channel. Displays as its name, such as `ch1.velocity.stop`.
///
/// Measurement 0 is called `acceleration`, 1 `velocity` and the others `m2` to `m7`, whatever type the module's
/// settings give them. A channel's measurements fail together, so `ch1.acceleration.fault` is `ch1.fault` for short.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Flag {
    channel: u8,
    measurement: u8,
    condition: Condition,
}

impl Flag {
    /// Every flag that an event can read.
    pub fn all() -> impl Iterator<Item = Self> {
        (1..=CHANNELS).flat_map(|channel| {
            let of = move |measurement| Condition::ALL.map(|condition| Self { channel, measurement, condition });
            (0..MEASUREMENTS.len() as u8).flat_map(of)
        })
    }

    /// The channel, from 1 to 8.
    pub fn channel(self) -> u8 {
        self.channel
    }

    /// The measurement's number in its channel, from 0 to 7.
    pub fn measurement(self) -> u8 {
        self.measurement
    }

    /// The condition.
    pub fn condition(self) -> Condition {
        self.condition
    }

    /// From the low byte of EVENT_RUNG_COND and from EVENT_RUNG_MEAS.
    pub(super) fn decode(code: u8, source: u16) -> Option<Self> {
        let [channel, measurement] = source.to_le_bytes();
        Some(Self {
            channel: channel.checked_add(1).filter(|&channel| channel <= CHANNELS)?,
            measurement: Some(measurement).filter(|&number| usize::from(number) < MEASUREMENTS.len())?,
            condition: Condition::ALL.into_iter().find(|&condition| condition as u8 == code)?,
        })
    }

    pub(super) fn encode(self) -> [u16; 3] {
        [self.condition as u16, u16::from_le_bytes([self.channel - 1, self.measurement]), 0]
    }

    pub(super) fn parse(name: &str) -> Option<Self> {
        let (channel, rest) = name.split_once('.')?;
        let (measurement, condition) = match rest.split_once('.') {
            Some(parts) => parts,
            None if rest.eq_ignore_ascii_case(Condition::Fault.name()) => (MEASUREMENTS[0], rest),
            None => return None,
        };
        Some(Self {
            channel: numbered(channel, "ch", CHANNELS)?,
            measurement: MEASUREMENTS.iter().position(|known| known.eq_ignore_ascii_case(measurement))? as u8,
            condition: Condition::ALL.into_iter().find(|known| known.name().eq_ignore_ascii_case(condition))?,
        })
    }
}

impl fmt::Display for Flag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.measurement, self.condition) {
            (0, Condition::Fault) => write!(f, "ch{}.fault", self.channel),
            (measurement, condition) => {
                write!(f, "ch{}.{}.{}", self.channel, MEASUREMENTS[usize::from(measurement)], condition.name())
            }
        }
    }
}
