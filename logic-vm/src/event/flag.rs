//! The flags that events read, their codes and their names.

use core::fmt;

use crate::syntax::numbered;

const CHANNELS: u8 = 8;

/// One of a channel's two measurements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Measurement {
    /// Measurement 0.
    Acceleration = 0,
    /// Measurement 1.
    Velocity = 1,
}

impl Measurement {
    const ALL: [Self; 2] = [Self::Acceleration, Self::Velocity];

    fn name(self) -> &'static str {
        match self {
            Self::Acceleration => "acceleration",
            Self::Velocity => "velocity",
        }
    }
}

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
/// Both measurements of a channel fail together, so `ch1.acceleration.fault` is `ch1.fault` for short.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Flag {
    channel: u8,
    measurement: Measurement,
    condition: Condition,
}

impl Flag {
    /// Every flag that an event can read.
    pub fn all() -> impl Iterator<Item = Self> {
        (1..=CHANNELS).flat_map(|channel| {
            let of = move |measurement| Condition::ALL.map(|condition| Self { channel, measurement, condition });
            Measurement::ALL.into_iter().flat_map(of)
        })
    }

    /// The channel, from 1 to 8.
    pub fn channel(self) -> u8 {
        self.channel
    }

    /// The measurement.
    pub fn measurement(self) -> Measurement {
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
            measurement: *Measurement::ALL.get(usize::from(measurement))?,
            condition: Condition::ALL.into_iter().find(|&condition| condition as u8 == code)?,
        })
    }

    pub(super) fn encode(self) -> [u16; 3] {
        [self.condition as u16, u16::from_le_bytes([self.channel - 1, self.measurement as u8]), 0]
    }

    pub(super) fn parse(name: &str) -> Option<Self> {
        let (channel, rest) = name.split_once('.')?;
        let (measurement, condition) = match rest.split_once('.') {
            Some(parts) => parts,
            None if rest.eq_ignore_ascii_case(Condition::Fault.name()) => (Measurement::Acceleration.name(), rest),
            None => return None,
        };
        Some(Self {
            channel: numbered(channel, "ch", CHANNELS)?,
            measurement: Measurement::ALL.into_iter().find(|known| known.name().eq_ignore_ascii_case(measurement))?,
            condition: Condition::ALL.into_iter().find(|known| known.name().eq_ignore_ascii_case(condition))?,
        })
    }
}

impl fmt::Display for Flag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.measurement, self.condition) {
            (Measurement::Acceleration, Condition::Fault) => write!(f, "ch{}.fault", self.channel),
            (measurement, condition) => write!(f, "ch{}.{}.{}", self.channel, measurement.name(), condition.name()),
        }
    }
}
