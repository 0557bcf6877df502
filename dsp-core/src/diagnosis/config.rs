//! What is known of the machine and the sensor, and the bands and block lengths that follow from it.

use super::average::{Average, Framing, MAX_FACTOR, STAGES};
use super::impacts::MAX_ORDER;
use super::{Bearing, Error, Group, Support, ZoneLimits, check};
use crate::band::Band;
use crate::fft::Fft;
use crate::spectrum::Analyzer;
use crate::window::Window;

/// Up to seven bands side by side, and one over them all.
pub(super) const MAX_BANDS: usize = 8;

/// The share of its step by which a band reaches into each neighbour, so that no resonance is cut in two.
const OVERLAP: f32 = 0.2;

/// The highest corner that the filters allow, as a share of the rate.
const HIGHEST_CORNER: f32 = 0.399;

/// Below this lie the rotor's own lines, not the resonances that impacts ring.
const LOWEST_RESONANCE_HZ: f32 = 500.0;

/// Lines of 1/64 order part a bearing's line from a shaft harmonic 1% away.
const ENVELOPE_TURNS: f32 = 64.0;
const VELOCITY_TURNS: f32 = 16.0;

/// At this rate, what folds into the band up to 1 kHz is at least 67 dB down.
const VELOCITY_RATE_HZ: f32 = 8000.0;

/// The speed that envelope spectra are laid out for when none is known.
const USUAL_SHAFT_HZ: f32 = 50.0;

/// The set-up of an [`Examination`](super::Examination).
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Config {
    pub(super) rate_hz: f32,
    pub(super) counts_per_g: f32,
    pub(super) shaft_hz: Option<f32>,
    pub(super) bearing: Option<Bearing>,
    pub(super) limits: ZoneLimits,
    pub(super) mains_hz: [f32; 2],
    samples: Option<u64>,
}

/// What a spectrum needs of its blocks.
#[derive(Clone, Copy)]
pub(super) struct Need {
    rate_hz: f32,
    seconds: f32,
}

impl Config {
    /// An accelerometer sampled at `rate_hz`, on a medium machine with a rigid support.
    pub const fn new(rate_hz: f32, counts_per_g: f32) -> Self {
        let limits = ZoneLimits::new(Group::Medium, Support::Rigid);
        Self { rate_hz, counts_per_g, shaft_hz: None, bearing: None, limits, mains_hz: [50.0, 60.0], samples: None }
    }

    /// The shaft's steady speed, within 3%. Without it there are spectra, but no findings.
    #[must_use]
    pub const fn with_speed_rpm(self, speed_rpm: f32) -> Self {
        Self { shaft_hz: Some(speed_rpm / 60.0), ..self }
    }

    /// The bearing whose faults are sought.
    #[must_use]
    pub const fn with_bearing(self, bearing: Bearing) -> Self {
        Self { bearing: Some(bearing), ..self }
    }

    /// The machine's zones. Every rotor has some imbalance: it becomes a finding in zone C.
    #[must_use]
    pub const fn with_zone_limits(self, limits: ZoneLimits) -> Self {
        Self { limits, ..self }
    }

    /// The frequency of the supply, whose hum is no fault. Without it, both 50 and 60 Hz are taken for hum.
    #[must_use]
    pub const fn with_mains_hz(self, mains_hz: f32) -> Self {
        Self { mains_hz: [mains_hz; 2], ..self }
    }

    /// The length of the stream, if it is known. Blocks are then laid to cover all of it.
    #[must_use]
    pub const fn with_samples(self, samples: u64) -> Self {
        Self { samples: Some(samples), ..self }
    }

    /// The size of transform that resolves all that the rules look for. A smaller one saves memory and sees less.
    pub fn fft_size(&self) -> usize {
        let wanted = |need: Need| need.seconds * self.rate_hz / self.max_factor(need) as f32;
        let wanted = (wanted(self.velocity_need()).max(wanted(self.envelope_need())) as usize).min(Fft::MAX_SIZE);
        let available = self.samples.map_or(u64::MAX, |samples| samples.saturating_sub(STAGES as u64));
        let fitting = 1 << available.clamp(1, Fft::MAX_SIZE as u64).ilog2();
        wanted.next_power_of_two().min(fitting).max(Fft::MIN_SIZE)
    }

    /// The length of the storage that an examination with `fft` needs.
    pub fn storage_len(&self, fft: Fft) -> usize {
        (1 + self.bands().count()) * Average::storage_len(fft.size())
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        check(self.rate_hz, 1.0..=1e8, "a sample rate from 1 Hz to 100 MHz")?;
        check(self.counts_per_g, 1e-9..=1e18, "from 1e-9 to 1e18 counts for 1 g")?;
        check(self.mains_hz[0], 1.0..=1e4, "a mains frequency from 1 Hz to 10 kHz")?;
        check(self.shaft_hz.unwrap_or(USUAL_SHAFT_HZ) * 60.0, 0.1..=1e6, "a speed from 0.1 to 1000000 rpm")?;
        Ok(())
    }

    /// Bands about an octave apart, and the whole of them. Which one a fault rings is not known beforehand.
    pub(super) fn bands(&self) -> impl Iterator<Item = Band> {
        let top = self.rate_hz * HIGHEST_CORNER;
        // A band must be wide enough for a few lines of the fastest family.
        let bottom = (3.0 * self.fastest_impacts_hz()).max(LOWEST_RESONANCE_HZ).min(top / 2.0).max(top / 1024.0);
        let count = (libm::roundf(libm::log2f(top / bottom)) as usize).clamp(1, MAX_BANDS - 1);
        let edge = move |step: f32| top * libm::powf(bottom / top, (step / count as f32).clamp(0.0, 1.0));
        let whole = (count > 1).then_some((count, 0));
        let edges = (0..count).map(|index| (index + 1, index)).chain(whole);
        edges.filter_map(move |(low, high)| Band::new(edge(low as f32 + OVERLAP), edge(high as f32 - OVERLAP)).ok())
    }

    /// The highest frequency that is sought in an envelope.
    pub(super) fn envelope_span_hz(&self) -> f32 {
        (MAX_ORDER as f32 + 0.25) * self.fastest_impacts_hz()
    }

    fn fastest_impacts_hz(&self) -> f32 {
        let shaft_hz = self.shaft_hz.unwrap_or(USUAL_SHAFT_HZ);
        let of_bearing = |bearing: Bearing| bearing.inner_race_hz(shaft_hz).max(bearing.rolling_element_hz(shaft_hz));
        self.bearing.map_or(0.0, of_bearing).max(3.0 * shaft_hz)
    }

    pub(super) fn velocity_need(&self) -> Need {
        let shaft_hz = self.shaft_hz.unwrap_or(USUAL_SHAFT_HZ);
        Need { rate_hz: VELOCITY_RATE_HZ.max(40.0 * shaft_hz), seconds: (VELOCITY_TURNS / shaft_hz).max(1.0) }
    }

    pub(super) fn envelope_need(&self) -> Need {
        let seconds = ENVELOPE_TURNS / self.shaft_hz.unwrap_or(USUAL_SHAFT_HZ);
        Need { rate_hz: 4.0 * self.envelope_span_hz(), seconds }
    }

    fn max_factor(&self, need: Need) -> u32 {
        ((self.rate_hz / need.rate_hz) as u32).clamp(1, MAX_FACTOR)
    }

    pub(super) fn framing(&self, need: Need, fft: Fft) -> Result<Framing, Error> {
        let size = fft.size() as u64;
        let wanted = libm::ceilf(need.seconds * self.rate_hz / size as f32) as u64;
        let fitting = self.samples.map_or(u64::MAX, |samples| samples / (size + STAGES as u64));
        let factor = wanted.min(fitting).clamp(1, self.max_factor(need).into());
        // Hann blocks that overlap by two thirds weigh every sample alike.
        let longest_hop = size / 3;
        let beyond_first = self.samples.and_then(|samples| (samples / factor).checked_sub(size + STAGES as u64));
        let hop = beyond_first.and_then(|rest| rest.checked_div(rest.div_ceil(longest_hop))).unwrap_or(longest_hop);
        let analyzer = Analyzer::new(fft, Window::Hann, self.rate_hz / factor as f32)
            .map_err(|_| Error::Value { expected: "a sample rate above 0", found: self.rate_hz })?;
        Ok(Framing { analyzer, factor: factor as u32, hop: hop as usize })
    }
}
