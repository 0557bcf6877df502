//! The spectrum of the squared envelope in one band.
//!
//! Squaring, unlike rectifying, makes no harmonics of its own: two steady tones give one line, and only repeated
//! impacts give a family.

use super::average::{Average, Framing, Weighting};
use crate::band::Band;
use crate::filter::Butterworth;
use crate::spectrum::Spectrum;
use crate::window::Window;

/// The samples that are filtered at a time, on the stack.
pub(super) const RUN: usize = 128;

/// The averaged spectrum of a band's power, relative to the mean of that power.
///
/// A line's amplitude is a depth of modulation: near 0 for steady noise, 1 when the power swings between nothing and
/// twice its mean, and 2 for sharp impacts alone. Times the square of [`rms_g`](Self::rms_g), it is in g².
#[derive(Debug)]
pub struct EnvelopeSpectrum<'a> {
    band: Band,
    counts_per_g: f32,
    high_pass: Butterworth<3>,
    low_pass: Butterworth<3>,
    average: Average<'a>,
}

impl<'a> EnvelopeSpectrum<'a> {
    /// `None` if the band does not fit the rate.
    pub(super) fn new(band: Band, config: &super::Config, framing: Framing, storage: &'a mut [f32]) -> Option<Self> {
        Some(Self {
            band,
            counts_per_g: config.counts_per_g,
            high_pass: Butterworth::high_pass(band.low_hz(), config.rate_hz).ok()?,
            low_pass: Butterworth::low_pass(band.high_hz(), config.rate_hz).ok()?,
            average: Average::new(framing, Weighting::Relative, storage),
        })
    }

    /// Spares the filter the step from zero to the sensor's offset.
    pub(super) fn start_at(&mut self, level: i32) {
        self.high_pass.reset_to(level);
    }

    /// Takes up to [`RUN`] samples.
    pub(super) fn push(&mut self, samples: &[i32], scratch: &mut [i32]) {
        let run = &mut [0; RUN][..samples.len()];
        run.copy_from_slice(samples);
        self.high_pass.process(run);
        self.low_pass.process(run);
        self.average.push(run.iter().map(|&sample| i64::from(sample) * i64::from(sample)), scratch);
    }

    pub(super) const fn is_empty(&self) -> bool {
        self.average.is_empty()
    }

    /// The band that is demodulated.
    pub const fn band(&self) -> Band {
        self.band
    }

    /// The RMS acceleration in that band.
    pub fn rms_g(&self) -> f32 {
        libm::sqrtf(self.average.mean()) / self.counts_per_g
    }
}

impl Spectrum for EnvelopeSpectrum<'_> {
    fn line_count(&self) -> usize {
        self.average.line_count()
    }

    fn line_hz(&self) -> f32 {
        self.average.line_hz()
    }

    fn window(&self) -> Window {
        self.average.window()
    }

    fn power(&self, line: usize) -> f32 {
        self.average.power(line)
    }
}
