//! From a stream of acceleration to named faults, each with its evidence.
//!
//! An [`Examination`] averages a velocity spectrum and the spectra of the squared envelope in several bands. Faults of
//! the rotor show in the first. A damaged bearing shows in the others, as a [`Family`] of lines at the rate of its
//! impacts. Memory is fixed when it starts, whatever the length of the stream.
//!
//! ```
//! use dsp_core::diagnosis::{Bearing, Config, Examination, Fault};
//! use dsp_core::fft::Fft;
//!
//! let bearing = Bearing::new(9, 7.94, 39.04, 0.0)?;
//! let config = Config::new(12_000.0, 100_000.0).with_speed_rpm(1800.0).with_bearing(bearing);
//! let fft = Fft::sized::<4096>();
//! let (mut storage, mut scratch) = (vec![0.0; config.storage_len(fft)], [0; 4096]);
//! let mut examination = Examination::new(config, fft, &mut storage, &mut scratch)?;
//!
//! // Each ball that passes a pit in the outer race rings the housing at 3 kHz.
//! for sample in 0..36_000 {
//!     let since_impact_s = (sample as f32 / 12_000.0) % bearing.outer_race_hz(30.0).recip();
//!     let ringing = (std::f32::consts::TAU * 3000.0 * since_impact_s).sin() * (-900.0 * since_impact_s).exp();
//!     examination.push(&[(100_000.0 * ringing) as i32]);
//! }
//! assert_eq!(examination.findings().next().map(|finding| finding.fault), Some(Fault::OuterRace));
//! # Ok::<(), dsp_core::diagnosis::Error>(())
//! ```
//!
//! The signs of each fault are those of the B&R X20CM4810 user's manual, section 6.3.2.

mod average;
mod config;
mod envelope;
mod examination;
mod family;
mod finding;
mod impacts;
mod machine;
mod rotor;
mod severity;
mod shaft;

pub use config::Config;
pub use envelope::EnvelopeSpectrum;
pub use examination::Examination;
pub use family::{Family, Line};
pub use finding::{Evidence, Fault, Finding};
pub use machine::{Bearing, Belt, GearPair};
pub use severity::{Group, Support, Zone, ZoneLimits};

/// Why a machine or an examination cannot be set up.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// A number is outside what a machine or a sensor can have.
    #[error("expected {expected}, got {found}")]
    Value {
        /// What the number is, and its range.
        expected: &'static str,
        /// The number.
        found: f32,
    },
    /// The storage or the scratch space is too short.
    #[error("expected room for {expected} numbers, got {found}")]
    Room {
        /// [`Config::storage_len`], or the size of the transform.
        expected: usize,
        /// The length of the slice.
        found: usize,
    },
}

/// Passes `found` if it lies within `range`.
fn check(found: f32, range: impl core::ops::RangeBounds<f32>, expected: &'static str) -> Result<f32, Error> {
    if range.contains(&found) { Ok(found) } else { Err(Error::Value { expected, found }) }
}

/// Finite and above zero.
const POSITIVE: core::ops::RangeInclusive<f32> = f32::MIN_POSITIVE..=f32::MAX;
