//! Envelope detection: how the strength of a signal's high frequencies changes over time.
//!
//! A damaged bearing rings its housing a hundred times a second. The ringing lies at some kilohertz and says little;
//! the spectrum of its envelope shows the rate of the impacts.
//!
//! ```
//! use dsp_core::envelope::Envelope;
//! use dsp_core::filter::DecimatorConfig;
//!
//! const BY_5: DecimatorConfig = DecimatorConfig::new(5);
//! let mut envelope = Envelope::<{ BY_5.tap_count() }>::new(1000.0, 25_600.0, BY_5)?;
//! let mut ringing: Vec<i32> = (0..1000).map(|n| (10_000.0 * f64::from(n).sin()) as i32).collect();
//! let mut buffer = [0; 200];
//! let strength = envelope.process(&mut ringing, &mut buffer)?;
//! assert!((9_500..10_500).contains(&strength[199]));
//! # Ok::<(), dsp_core::filter::Error>(())
//! ```

use crate::filter::{Butterworth, Decimator, DecimatorConfig, Error};

/// π/2 in Q30: a rectified sine has a mean of 2/π of its amplitude.
const AMPLITUDE_PER_MEAN: i64 = 1_686_629_713;

/// The samples that are rectified at a time, on the stack.
const RUN: usize = 128;

/// A fourth-order Butterworth high-pass, a full-wave rectifier and a [`Decimator`] of up to `CAPACITY` taps.
///
/// Input and output have the [number format](crate::filter#number-format) of the filters. The output is scaled so that
/// a steady sine gives its amplitude. Rectifying makes even harmonics, which can fold into the envelope: a pure tone at
/// exactly a small fraction of the sampling rate reads high or low, by up to a quarter at a quarter of the rate.
#[derive(Debug, Clone)]
pub struct Envelope<const CAPACITY: usize> {
    high_pass: Butterworth<2>,
    decimator: Decimator<CAPACITY>,
}

impl<const CAPACITY: usize> Envelope<CAPACITY> {
    /// Follows what lies above `high_pass_hz`, as fast as the pass band of `decimation` allows.
    pub fn new(high_pass_hz: f32, rate_hz: f32, decimation: DecimatorConfig) -> Result<Self, Error> {
        Ok(Self { high_pass: Butterworth::high_pass(high_pass_hz, rate_hz)?, decimator: Decimator::new(decimation)? })
    }

    /// Writes the envelope of `block` into the start of `output`, and returns that part.
    ///
    /// `block` is left high-passed, ready for its own RMS and peak.
    pub fn process<'a>(&mut self, block: &mut [i32], output: &'a mut [i32]) -> Result<&'a mut [i32], Error> {
        let (needed, available) = (self.decimator.output_len(block.len()), output.len());
        let output = output.get_mut(..needed).ok_or(Error::OutputTooShort { needed, available })?;
        self.high_pass.process(block);
        let (mut rectified, mut written) = ([0; RUN], 0);
        for run in block.chunks(RUN) {
            rectified.iter_mut().zip(run).for_each(|(magnitude, sample)| *magnitude = sample.wrapping_abs());
            written += self.decimator.process(&rectified[..run.len()], &mut output[written..])?.len();
        }
        for mean in &mut *output {
            *mean = ((i64::from(*mean) * AMPLITUDE_PER_MEAN + (1 << 29)) >> 30) as i32;
        }
        Ok(output)
    }

    /// Forgets the past.
    pub fn reset(&mut self) {
        self.reset_to(0);
    }

    /// Forgets the past, as if the input had always been `level`.
    pub fn reset_to(&mut self, level: i32) {
        self.high_pass.reset_to(level);
        self.decimator.reset();
    }
}
