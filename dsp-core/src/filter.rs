//! Fixed-point filters for streams of samples: Butterworth high- and low-pass, integration and FIR decimation.
//!
//! ```
//! use dsp_core::filter::Integrator;
//! use dsp_core::stats::Rms;
//!
//! // One count is 0.1 mm/s² going in, so a gain of 100/s makes it 1 µm/s coming out.
//! let mut integrator = Integrator::<2>::new(10.0, 10_000.0, 100.0)?;
//! let mut rms = Rms::new();
//! for n in 0..20_000 {
//!     let one_g_at_100_hz = 98_066.5 * (f64::from(n) * std::f64::consts::TAU / 100.0).sin();
//!     let velocity = integrator.push(one_g_at_100_hz as i32);
//!     if n >= 10_000 {
//!         rms.push(&[velocity]);
//!     }
//! }
//! assert!(rms.value().is_some_and(|um_per_s| (um_per_s - 11_036.0).abs() < 5.0));
//! # Ok::<(), dsp_core::filter::Error>(())
//! ```
//!
//! # Number format
//!
//! Samples are plain counts within ±[`FULL_SCALE`], which holds a 24-bit converter's codes twice over. Input beyond
//! that is clipped, as a converter would clip it, and nothing inside overflows: shift Q31 data right by 7 first.
//! Rounding adds about a count of noise, so shift the codes of a narrower converter left.
//!
//! The output is the same on every target, however the stream is cut into blocks.

mod butterworth;
mod cascade;
mod decimator;
mod integrator;

pub use butterworth::Butterworth;
pub use decimator::{Decimator, DecimatorConfig};
pub use integrator::Integrator;

/// Filters clip their input to `-FULL_SCALE..FULL_SCALE`. Overshoot may take their output beyond it.
pub const FULL_SCALE: i32 = 1 << 24;

/// Why a filter cannot be built or run.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// The corner is too low or too high for the sampling rate.
    #[error("expected a corner from a millionth to 0.4 of the {rate_hz} Hz sampling rate, got {corner_hz} Hz")]
    Corner {
        /// The corner asked for.
        corner_hz: f32,
        /// The sampling rate.
        rate_hz: f32,
    },
    /// An integrator's gain is out of range.
    #[error("expected a gain from 0.001 to 1000000 times the corner frequency, got {0}/s")]
    Gain(f32),
    /// A decimation factor of zero.
    #[error("expected a decimation factor of at least 1, got 0")]
    Factor,
    /// A decimator's bands overlap, or aliases would reach its pass band.
    #[error("expected band edges with 0 < pass < stop <= 1 - pass, below half the input rate, got {pass} and {stop}")]
    Bands {
        /// Where the pass band ends, as a fraction of the output rate.
        pass: f32,
        /// Where the stop band starts, as a fraction of the output rate.
        stop: f32,
    },
    /// A decimator's attenuation is out of range.
    #[error("expected an attenuation of 50 to 120 dB, got {0} dB")]
    Attenuation(f32),
    /// The design does not fit the decimator's type.
    #[error("the design needs {needed} taps, but the decimator holds {capacity}")]
    Capacity {
        /// The length of the design.
        needed: usize,
        /// The decimator's `CAPACITY`.
        capacity: usize,
    },
    /// The output block is too short. No input was taken.
    #[error("expected room for {needed} output samples, got {available}")]
    OutputTooShort {
        /// What the input would yield.
        needed: usize,
        /// The length of the output block.
        available: usize,
    },
}

/// The range is lopsided so that this is one `ssat` on Arm.
#[inline]
fn clip(sample: i32) -> i32 {
    sample.clamp(-FULL_SCALE, FULL_SCALE - 1)
}
