//! A measurement in physical units, with what Automation Runtime adds to it (3.1.5).

use vibrobit_regs::cm4810::{
    AnalogValue, Band, BandConfig, CH1, Channel, Characteristic, Cm4810, Item, SensorConfig, Status, Step, Values,
};

use super::Setup;

/// The module computes as if every sensor gave this many millivolts for 1 g.
const NOMINAL_SENSITIVITY_MV_PER_G: f32 = 100.0;

/// The module divides by no RMS below this (5.9.11).
pub(super) const MIN_RMS_G: f32 = 0.001;

/// Why a value is no measurement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// The module sent the count that stands for an overflow.
    #[error("the value has overflowed")]
    Overflow,
    /// The channel's input is open.
    #[error("the wire of {0} is broken")]
    BrokenWire(Channel),
    /// The value is one of velocity, which `sensor_config` does not enable.
    #[error("velocity is off on {0}")]
    VelocityOff(Channel),
    /// The module reports 0 for 30 s after a start or a broken wire, and until a changed range has been measured.
    #[error("{0} has not settled")]
    Settling(Channel),
    /// A ratio was asked of values that are 0.
    #[error("there is no signal to take a ratio of")]
    NoSignal,
    /// No valid value has entered a minimum or a maximum.
    #[error("no valid value was collected")]
    NotCollected,
}

/// A sensor's output for 1 g.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Sensitivity(f32);

impl Sensitivity {
    /// What the module itself assumes.
    pub const NOMINAL: Self = Self(NOMINAL_SENSITIVITY_MV_PER_G);

    /// The figure of the sensor's data sheet, if it is a positive number.
    pub const fn from_mv_per_g(mv_per_g: f32) -> Option<Self> {
        if mv_per_g.is_normal() && mv_per_g > 0.0 { Some(Self(mv_per_g)) } else { None }
    }

    /// What the module's values, buffers and analog inputs must be multiplied by, ratios excepted (4.2).
    pub const fn factor(self) -> f32 {
        NOMINAL_SENSITIVITY_MV_PER_G / self.0
    }
}

/// The peak and the RMS of a machine in good order, for the K(t) of VDI 3832.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Reference {
    /// The peak.
    pub peak_g: f32,
    /// The RMS.
    pub rms_g: f32,
}

/// The 80 results of a measurement, and what it takes to read them in g and mm/s.
#[derive(Clone, Debug, PartialEq)]
pub struct Readings {
    counts: Values,
    status: Status,
    sensors: SensorConfig,
    bands: [BandConfig; Band::COUNT],
    sensitivities: [Sensitivity; Channel::COUNT],
}

impl Readings {
    /// The counts of a module with these settings and nominal sensors.
    pub fn new(counts: Values, status: Status, setup: &Setup) -> Self {
        let mut bands = [BandConfig::empty(); Band::COUNT];
        Band::all().for_each(|band| bands[band.index()] = setup.get(band.config()));
        let sensors = setup.get(Cm4810.sensor_config());
        Self { counts, status, sensors, bands, sensitivities: [Sensitivity::NOMINAL; Channel::COUNT] }
    }

    /// Scales for these sensors, one for each channel.
    #[must_use]
    pub const fn with_sensitivities(self, sensitivities: [Sensitivity; Channel::COUNT]) -> Self {
        Self { sensitivities, ..self }
    }

    /// What the module sent.
    pub const fn counts(&self) -> &Values {
        &self.counts
    }

    /// The module's status when the counts had arrived, and the wires that were broken while they came.
    pub const fn status(&self) -> Status {
        self.status
    }

    /// A value in its [`unit`](Self::unit).
    ///
    /// A 0 is [`Error::Settling`] if the raw signal has neither a peak nor a kurtosis, which no measured signal lacks. An
    /// envelope or a band that takes longer than the raw signal gives a plain 0 until then.
    pub fn get(&self, item: impl Into<Item>) -> Result<f32, Error> {
        let item = item.into();
        let (channel, step) = self.source(item);
        if self.status.contains(Status::broken_wire(channel)) {
            return Err(Error::BrokenWire(channel));
        }
        if self.needs_velocity(item) && !self.sensors.contains(SensorConfig::velocity(channel)) {
            return Err(Error::VelocityOff(channel));
        }
        let is_zero = |value| self.counts[(channel, value)] == 0;
        let factor = step.unit().map_or(1.0, |_| self.sensitivities[channel.index()].factor());
        match self.counts[item] {
            count if count == item.overflow() => Err(Error::Overflow),
            count if count == initial_extremes(item)[0] || count == i32::MIN => Err(Error::NotCollected),
            0 if is_zero(Characteristic::PeakRaw) && is_zero(Characteristic::KurtosisRaw) => {
                Err(Error::Settling(channel))
            }
            count => Ok(count as f32 / step.counts_per_unit() * factor),
        }
    }

    /// `g`, `mm/s`, or none for a ratio.
    pub fn unit(&self, item: impl Into<Item>) -> Option<&'static str> {
        self.source(item.into()).1.unit()
    }

    /// Peak over RMS of the high-passed signal.
    pub fn crest_factor_high_frequency(&self, channel: Channel) -> Result<f32, Error> {
        let now = self.reference_high_frequency(channel)?;
        Ok(now.peak_g / now.rms_g.max(MIN_RMS_G * self.sensitivities[channel.index()].factor()))
    }

    /// The raw signal's peak and RMS, to keep for [`kt_raw`](Self::kt_raw).
    pub fn reference_raw(&self, channel: Channel) -> Result<Reference, Error> {
        self.reference(channel, Characteristic::PeakRaw, Characteristic::RmsRaw)
    }

    /// The same of the high-passed signal, for [`kt_high_frequency`](Self::kt_high_frequency).
    pub fn reference_high_frequency(&self, channel: Channel) -> Result<Reference, Error> {
        self.reference(channel, Characteristic::PeakHighFrequency, Characteristic::RmsHighFrequency)
    }

    /// K(t) of the raw signal: 1 for a machine as it was, falling with wear.
    pub fn kt_raw(&self, channel: Channel, sound: Reference) -> Result<f32, Error> {
        Ok(kt(sound, self.reference_raw(channel)?))
    }

    /// K(t) of the high-passed signal.
    pub fn kt_high_frequency(&self, channel: Channel, sound: Reference) -> Result<f32, Error> {
        Ok(kt(sound, self.reference_high_frequency(channel)?))
    }

    fn reference(&self, channel: Channel, peak: Characteristic, rms: Characteristic) -> Result<Reference, Error> {
        let (peak_g, rms_g) = (self.get((channel, peak))?, self.get((channel, rms))?);
        if peak_g * rms_g > 0.0 { Ok(Reference { peak_g, rms_g }) } else { Err(Error::NoSignal) }
    }

    fn needs_velocity(&self, item: Item) -> bool {
        match item {
            Item::Channel(_, value) => matches!(value, Characteristic::RmsVelRaw | Characteristic::RmsVelEnvelope),
            Item::Band(band) => self.bands[band.index()].signal().is_velocity(),
        }
    }

    fn source(&self, item: Item) -> (Channel, Step) {
        match item {
            Item::Channel(channel, value) => (channel, value.step()),
            Item::Band(band) => {
                let config = self.bands[band.index()];
                (config.channel().unwrap_or(CH1), config.step())
            }
        }
    }
}

/// The count of an analog input in g, or as a crest factor. At either end of its scale it has overflowed.
pub fn analog_input(
    channel: Channel,
    count: i16,
    status: Status,
    setup: &Setup,
    sensor: Sensitivity,
) -> Result<f32, Error> {
    if status.contains(Status::broken_wire(channel)) {
        return Err(Error::BrokenWire(channel));
    }
    let full_scale = setup.get(Cm4810.analog_scale()).get(channel).full_scale();
    let full_scale = full_scale.filter(|_| count != i16::MIN && count != i16::MAX).ok_or(Error::Overflow)?;
    Ok(f32::from(count) / 32768.0 * full_scale * analog_unit(channel, setup).map_or(1.0, |_| sensor.factor()))
}

/// The unit of [`analog_input`]: `g`, or none for a crest factor.
pub fn analog_unit(channel: Channel, setup: &Setup) -> Option<&'static str> {
    let computes = setup.get(channel.analog_samples()) != 0;
    (!computes || setup.get(Cm4810.analog_config()).value(channel) != AnalogValue::CrestFactor).then_some("g")
}

fn kt(sound: Reference, now: Reference) -> f32 {
    sound.peak_g * sound.rms_g / (now.peak_g * now.rms_g)
}

/// The count that a minimum or a maximum starts from, and keeps if no valid value comes (3.4.1).
pub(super) const fn initial_extremes(item: Item) -> [i32; 2] {
    if item.is_signed() { [i32::MAX, i32::MIN] } else { [u32::MAX as i32, 0] }
}
