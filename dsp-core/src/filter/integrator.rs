//! Integration that does not drift.

use super::Error;
use super::cascade::{Cascade, Gain, HIGH_PASS, Poles, Section};

/// The weight of the newest sample. The trapezoidal rule's 0.5 reads 3% low at a tenth of the sampling rate, and the
/// rectangular rule's 1 reads 1.7% high.
const NEWEST_WEIGHT: f32 = 0.9;

/// Integrates acceleration to velocity, or velocity to displacement, behind a [`Butterworth`](super::Butterworth)
/// high-pass of `SECTIONS` biquads.
///
/// An offset makes no ramp: a constant input settles to exactly zero. Up to a fifth of the sampling rate the amplitude
/// is within 0.2% of the high-passed signal's true integral, and leads it by 0.4 samples. The output saturates at the
/// limits of `i32`. The [module's example](super) uses one.
#[derive(Debug, Clone)]
pub struct Integrator<const SECTIONS: usize> {
    cascade: Cascade<SECTIONS>,
    scale: Gain,
}

impl<const SECTIONS: usize> Integrator<SECTIONS> {
    /// The output is `gain_per_s` times the integral of the input over seconds, so the gain sets what a count of the
    /// output is worth. Rounding adds about `gain_per_s / (10 * corner_hz)` counts of noise.
    pub fn new(corner_hz: f32, rate_hz: f32, gain_per_s: f32) -> Result<Self, Error> {
        let poles = Poles::butterworth::<SECTIONS>(corner_hz, rate_hz)?;
        if !(1e-3..=1e6).contains(&(gain_per_s / corner_hz)) {
            return Err(Error::Gain(gain_per_s));
        }
        // The last section's first integrator already sums the high-passed signal, inside a loop that stops its drift.
        let last = poles[SECTIONS - 1];
        let mut sections = poles.map(|poles| Section::new(poles, poles.high_pass_gain()));
        sections[SECTIONS - 1] = Section::new(last, NEWEST_WEIGHT * last.band_gain());
        let scale = Gain::new(gain_per_s / rate_hz * last.high_pass_gain() / last.band_gain());
        Ok(Self { cascade: Cascade::new(poles, sections, false), scale })
    }

    /// Integrates one sample. [`process`](Self::process) is faster.
    pub fn push(&mut self, sample: i32) -> i32 {
        let mut block = [sample];
        self.process(&mut block);
        block[0]
    }

    /// Integrates a block in place.
    #[inline]
    pub fn process(&mut self, block: &mut [i32]) {
        let scale = i128::from(self.scale.0);
        self.cascade.process(block, &HIGH_PASS, &|section: &mut Section, sample| {
            let rounded = ((i128::from(section.band_pass(sample)) * scale + (1 << 63)) >> 64) as i64;
            rounded.clamp(i32::MIN.into(), i32::MAX.into()) as i32
        });
    }

    /// Forgets the past.
    pub fn reset(&mut self) {
        self.reset_to(0);
    }

    /// Forgets the past, as if the input had always been `level`.
    pub fn reset_to(&mut self, level: i32) {
        self.cascade.reset_to(level);
    }
}
