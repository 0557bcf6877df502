//! The frequency limits of a signal, and what follows from them (3.2).

use super::SAMPLE_RATE_HZ;

/// The samples in a measurement.
pub(super) const WINDOW: usize = 8192;

/// The filters before a signal remember less than this many of its samples.
pub(super) const FILTER_MEMORY: u32 = 64;

/// The limits and the sampling of a raw signal or an envelope. Get it from [`Setup::range`](super::Setup::range).
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Range {
    asked_min_hz: f32,
    max_hz: u16,
}

impl Range {
    pub(super) const fn new(asked_min_hz: f32, max_hz: u16) -> Self {
        Self { asked_min_hz, max_hz }
    }

    /// The lowest frequency that counts: never below the third line of the spectrum.
    pub const fn min_hz(self) -> f32 {
        self.asked_min_hz.max(3.0 * self.line_hz())
    }

    /// The highest frequency that counts.
    pub const fn max_hz(self) -> f32 {
        self.max_hz as f32
    }

    /// The sampling rate of the time signal.
    pub const fn rate_hz(self) -> f32 {
        SAMPLE_RATE_HZ / self.decimation() as f32
    }

    /// The distance between the lines of the spectrum.
    pub const fn line_hz(self) -> f32 {
        self.rate_hz() / WINDOW as f32
    }

    /// The converter's samples for each of the signal's.
    pub(super) const fn decimation(self) -> u32 {
        20_000 / self.max_hz as u32
    }

    /// The converter's samples that `count` of the signal's depend on.
    pub(super) const fn span_samples(self, count: usize) -> u32 {
        (count as u32 + FILTER_MEMORY) * self.decimation()
    }

    /// Whether a lower limit was asked for than the spectrum resolves.
    pub(super) const fn is_limited(self) -> bool {
        self.asked_min_hz > 0.0 && self.asked_min_hz < self.min_hz()
    }
}
