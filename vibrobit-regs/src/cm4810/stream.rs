//! The results of one measurement, and their 240 bytes in the Flatstream (3.6.1.2).

use core::ops::{Index, IndexMut};

use super::{Band, BandConfig, Channel};
use crate::Address;

/// The twelve values of a channel, in the order of the stream. The registers of the same names describe them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[allow(missing_docs, reason = "named as the manual names them")]
pub enum Characteristic {
    RmsAccRaw,
    RmsVelRaw,
    RmsAccEnvelope,
    RmsVelEnvelope,
    PeakHighFrequency,
    RmsHighFrequency,
    Iso10816,
    CrestFactorRaw,
    KurtosisRaw,
    PeakRaw,
    SkewnessRaw,
    RmsRaw,
}

impl Characteristic {
    /// All twelve, in the order of the stream.
    pub const ALL: [Self; 12] = [
        Self::RmsAccRaw,
        Self::RmsVelRaw,
        Self::RmsAccEnvelope,
        Self::RmsVelEnvelope,
        Self::PeakHighFrequency,
        Self::RmsHighFrequency,
        Self::Iso10816,
        Self::CrestFactorRaw,
        Self::KurtosisRaw,
        Self::PeakRaw,
        Self::SkewnessRaw,
        Self::RmsRaw,
    ];

    /// What a count is worth.
    pub const fn step(self) -> Step {
        match self {
            Self::RmsAccRaw | Self::RmsAccEnvelope => Step::new(1000, "g"),
            Self::RmsVelRaw | Self::RmsVelEnvelope | Self::Iso10816 => Step::new(1000, "mm/s"),
            Self::PeakHighFrequency | Self::RmsHighFrequency | Self::PeakRaw | Self::RmsRaw => Step::new(65536, "g"),
            Self::CrestFactorRaw | Self::KurtosisRaw | Self::SkewnessRaw => Step::new(1000, ""),
        }
    }

    const fn address(self, channel: Channel) -> Address {
        match self {
            Self::RmsAccRaw => channel.rms_acc_raw().address(),
            Self::RmsVelRaw => channel.rms_vel_raw().address(),
            Self::RmsAccEnvelope => channel.rms_acc_envelope().address(),
            Self::RmsVelEnvelope => channel.rms_vel_envelope().address(),
            Self::PeakHighFrequency => channel.peak_high_frequency().address(),
            Self::RmsHighFrequency => channel.rms_high_frequency().address(),
            Self::Iso10816 => channel.iso10816().address(),
            Self::CrestFactorRaw => channel.crest_factor_raw().address(),
            Self::KurtosisRaw => channel.kurtosis_raw().address(),
            Self::PeakRaw => channel.peak_raw().address(),
            Self::SkewnessRaw => channel.skewness_raw().address(),
            Self::RmsRaw => channel.rms_raw().address(),
        }
    }
}

/// What one count of a result is worth with a sensor of 100 mV/g.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    counts: u32,
    unit: &'static str,
}

impl Step {
    const fn new(counts: u32, unit: &'static str) -> Self {
        Self { counts, unit }
    }

    /// The counts in one [`unit`](Self::unit).
    pub const fn counts_per_unit(self) -> f32 {
        self.counts as f32
    }

    /// `g` or `mm/s`. A ratio has none, and does not depend on the sensor.
    pub const fn unit(self) -> Option<&'static str> {
        if self.unit.is_empty() { None } else { Some(self.unit) }
    }
}

impl BandConfig {
    /// What a count of the band's value is worth. The manual lists these four steps without saying which is whose.
    pub const fn step(self) -> Step {
        let counts = if self.contains(Self::NOISE) { 65536 } else { 1000 };
        Step::new(counts, if self.signal().is_velocity() { "mm/s" } else { "g" })
    }
}

/// One of the 80 results of a measurement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Item {
    /// A characteristic value of a channel.
    Channel(Channel, Characteristic),
    /// A frequency band.
    Band(Band),
}

impl Item {
    const COUNT: usize = Channel::COUNT * Characteristic::ALL.len() + Band::COUNT;

    /// All of them, in the order of the stream.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        let of_channel = |channel| Characteristic::ALL.map(|value| Self::Channel(channel, value));
        Channel::all().flat_map(of_channel).chain(Band::all().map(Self::Band))
    }

    /// Its register.
    pub const fn address(self) -> Address {
        match self {
            Self::Channel(channel, value) => value.address(channel),
            Self::Band(band) => band.value().address(),
        }
    }

    /// The register of its minimum.
    pub const fn min_address(self) -> Address {
        Address(self.address().0 + 2120)
    }

    /// The register of its maximum.
    pub const fn max_address(self) -> Address {
        Address(self.address().0 + 2760)
    }

    /// Whether it can be negative.
    pub const fn is_signed(self) -> bool {
        matches!(self, Self::Channel(_, Characteristic::KurtosisRaw | Characteristic::SkewnessRaw))
    }

    /// The count that stands for an overflow: the highest that three bytes hold.
    pub const fn overflow(self) -> i32 {
        if self.is_signed() { 0x7F_FFFF } else { 0xFF_FFFF }
    }

    const fn index(self) -> usize {
        match self {
            Self::Channel(channel, value) => channel.index() * Characteristic::ALL.len() + value as usize,
            Self::Band(band) => Self::COUNT - Band::COUNT + band.index(),
        }
    }
}

impl From<(Channel, Characteristic)> for Item {
    fn from((channel, value): (Channel, Characteristic)) -> Self {
        Self::Channel(channel, value)
    }
}

impl From<Band> for Item {
    fn from(band: Band) -> Self {
        Self::Band(band)
    }
}

/// A count for each [`Item`], which indexes it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Values([i32; Item::COUNT]);

impl Values {
    /// The length of the message that the module streams after each measurement.
    pub const BYTES: usize = 3 * Item::COUNT;

    /// Reads the message: three bytes for each item, high byte first.
    pub fn decode(message: &[u8; Self::BYTES]) -> Self {
        let mut values = Self::default();
        for (item, &[high, middle, low]) in Item::all().zip(message.as_chunks().0) {
            let sign = if item.is_signed() && high >= 0x80 { 0xFF } else { 0 };
            values[item] = i32::from_be_bytes([sign, high, middle, low]);
        }
        values
    }

    /// Writes the message. A count that three bytes cannot hold goes as an overflow.
    pub fn encode(&self, message: &mut [u8; Self::BYTES]) {
        for (item, place) in Item::all().zip(message.as_chunks_mut().0) {
            let lowest = if item.is_signed() { -item.overflow() - 1 } else { 0 };
            let count = Some(self[item]).filter(|count| (lowest..item.overflow()).contains(count));
            let [_, bytes @ ..] = count.unwrap_or(item.overflow()).to_be_bytes();
            *place = bytes;
        }
    }
}

impl Default for Values {
    fn default() -> Self {
        Self([0; Item::COUNT])
    }
}

impl<I: Into<Item>> Index<I> for Values {
    type Output = i32;

    fn index(&self, item: I) -> &i32 {
        &self.0[item.into().index()]
    }
}

impl<I: Into<Item>> IndexMut<I> for Values {
    fn index_mut(&mut self, item: I) -> &mut i32 {
        &mut self.0[item.into().index()]
    }
}
