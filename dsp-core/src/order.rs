//! Order tracking: vibration at multiples of shaft speed, with its phase.
//!
//! ```
//! use dsp_core::order::{Config, Order, Tracker};
//!
//! // 25 Hz: a pulse every 40 ms on a 1 MHz timer, and a vibration that peaks a quarter turn after it.
//! let edges: Vec<u64> = (0..25).map(|turn| turn * 40_000).collect();
//! let angle = |n| std::f32::consts::TAU * 25.0 * n as f32 / 4096.0;
//! let samples: Vec<i16> = (0..4096).map(|n| (1000.0 * angle(n).sin()).round() as i16).collect();
//!
//! let mut tracker = Tracker::new();
//! tracker.push(&Config::new(4096.0, 1_000_000)?, 0, &samples, &edges);
//! let imbalance = tracker.poll_orders().and_then(|orders| orders.get(Order::FIRST)).unwrap();
//! assert_eq!((imbalance.amplitude().round(), imbalance.phase_deg().round()), (1000.0, 90.0));
//! # Ok::<(), dsp_core::order::Error>(())
//! ```
//!
//! # Method
//!
//! The samples of a turn are kept until its closing edge, summed in ever longer runs so that 512 words hold a turn of
//! any length. That edge and the two before it give the shaft's angle as a parabola in time, which is exact under
//! steady acceleration. Each sample is then spread onto a grid of angles, where turn after turn adds up, and the
//! grid is transformed once per reading. No signal is interpolated, so orders near half the sample rate keep their
//! level.
//!
//! Up to the grid everything is integer, and no input overflows it. The transform is `f32`.

mod grid;
mod orders;
mod phasor;
mod tracker;
mod turn;

pub use orders::{Order, Orders};
pub use phasor::Phasor;
pub use tracker::Tracker;
pub use turn::Turn;

/// Positions in the stream are counted in samples, with this many bits of fraction.
const POSITION_BITS: u32 = 16;
const ONE_SAMPLE: u64 = 1 << POSITION_BITS;

/// Why a [`Config`] was refused.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// The sample rate is under 1 Hz, or the edge timer is coarser than the samples.
    #[error("expected a sample rate from 1 Hz up to the timer's {timer_hz} Hz, got {rate_hz} Hz")]
    Rate {
        /// The sample rate given.
        rate_hz: f32,
        /// The timer rate given.
        timer_hz: u32,
    },
}

/// The settings of a [`Tracker`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Config {
    /// Positions per second.
    rate: u64,
    timer_hz: u32,
    teeth: u16,
    single_turn_below_rpm: f32,
    free_speed_rpm: Option<f32>,
}

impl Config {
    /// Samples at `rate_hz`, and one edge a turn from a timer of `timer_hz`. Sample 0 is taken at tick 0.
    pub const fn new(rate_hz: f32, timer_hz: u32) -> Result<Self, Error> {
        if !(rate_hz >= 1.0 && rate_hz <= timer_hz as f32 && timer_hz > 0) {
            return Err(Error::Rate { rate_hz, timer_hz });
        }
        let rate = (rate_hz * ONE_SAMPLE as f32) as u64;
        Ok(Self { rate, timer_hz, teeth: 1, single_turn_below_rpm: 0.0, free_speed_rpm: None })
    }

    /// Edges per turn; 0 counts as 1. With more than one, phases have no reference.
    #[must_use]
    pub const fn with_teeth(self, teeth: u16) -> Self {
        Self { teeth, ..self }
    }

    /// Below this speed a reading waits for one turn instead of two, and has no half orders.
    #[must_use]
    pub const fn with_single_turn_below_rpm(self, single_turn_below_rpm: f32) -> Self {
        Self { single_turn_below_rpm, ..self }
    }

    /// Ignores edges and takes the shaft to turn at this speed. Phases have no reference.
    #[must_use]
    pub const fn with_free_speed_rpm(self, speed_rpm: f32) -> Self {
        Self { free_speed_rpm: Some(speed_rpm), ..self }
    }

    fn position_at(&self, tick: u64) -> u64 {
        // Long division in digits of the timer's rate: a Cortex-M divides 128 bits one bit at a time.
        let timer_hz = u64::from(self.timer_hz);
        let (seconds, ticks) = (tick / timer_hz, tick % timer_hz);
        let (whole, part) = (self.rate / timer_hz, self.rate % timer_hz);
        seconds.wrapping_mul(self.rate).wrapping_add(ticks * whole + ticks * part / timer_hz)
    }

    fn first_tick_at(&self, position: u64) -> u64 {
        let tick = (u128::from(position) * u128::from(self.timer_hz)).div_ceil(u128::from(self.rate));
        u64::try_from(tick).unwrap_or(u64::MAX)
    }

    /// Revolutions per minute to positions per turn, or the reverse.
    fn per_minute(&self, x: f32) -> f32 {
        60.0 * self.rate as f32 / x
    }
}

/// An ADC code of up to 16 bits.
pub trait Code: Copy + Into<i32> + sealed::Sealed {}

impl Code for i16 {}
impl Code for u16 {}

mod sealed {
    #[expect(unnameable_types, reason = "seals `Code`")]
    pub trait Sealed {}

    impl Sealed for i16 {}
    impl Sealed for u16 {}
}
