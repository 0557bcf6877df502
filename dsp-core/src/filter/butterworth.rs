//! High- and low-pass filters.

use super::Error;
use super::cascade::{Cascade, HIGH_PASS, LOW_PASS, Poles, Section};

/// A Butterworth high- or low-pass filter of `SECTIONS` biquads, 1 to 4: its order is twice that.
///
/// The gain is 1 in the pass band and -3 dB at the corner, from a millionth to 0.4 of the sampling rate. A constant
/// input settles to exactly zero behind a high-pass, and to exactly itself behind a low-pass.
///
/// ```
/// use dsp_core::filter::Butterworth;
///
/// let mut high_pass = Butterworth::<2>::high_pass(10.0, 25_600.0)?;
/// let mut sensor_bias = [3_000_000; 25_600];
/// high_pass.process(&mut sensor_bias);
/// assert_eq!(high_pass.push(3_000_000), 0);
/// # Ok::<(), dsp_core::filter::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Butterworth<const SECTIONS: usize>(Cascade<SECTIONS>);

impl<const SECTIONS: usize> Butterworth<SECTIONS> {
    /// Passes what lies above `corner_hz`.
    pub fn high_pass(corner_hz: f32, rate_hz: f32) -> Result<Self, Error> {
        let poles = Poles::butterworth(corner_hz, rate_hz)?;
        Ok(Self(Cascade::new(poles, poles.map(|poles| Section::new(poles, poles.high_pass_gain())), false)))
    }

    /// Passes what lies below `corner_hz`.
    pub fn low_pass(corner_hz: f32, rate_hz: f32) -> Result<Self, Error> {
        let poles = Poles::butterworth(corner_hz, rate_hz)?;
        Ok(Self(Cascade::new(poles, poles.map(|poles| Section::new(poles, poles.low_pass_gain())), true)))
    }

    /// Filters one sample. [`process`](Self::process) is faster.
    pub fn push(&mut self, sample: i32) -> i32 {
        let mut block = [sample];
        self.process(&mut block);
        block[0]
    }

    /// Filters a block in place.
    #[inline]
    pub fn process(&mut self, block: &mut [i32]) {
        if self.0.passes_dc() {
            self.0.process(block, &LOW_PASS, &LOW_PASS);
        } else {
            self.0.process(block, &HIGH_PASS, &HIGH_PASS);
        }
    }

    /// Forgets the past.
    pub fn reset(&mut self) {
        self.reset_to(0);
    }

    /// Forgets the past, as if the input had always been `level`. This spares the step that a sensor's bias would be.
    pub fn reset_to(&mut self, level: i32) {
        self.0.reset_to(level);
    }
}
