//! What a range of frequencies holds: its RMS, and its strongest tone.
//!
//! A window spreads a tone over its [main lobe](crate::window::Window::main_lobe_lines), so a tone that close to an
//! edge is counted in part. A band ends where the spectrum does, at half the sample rate.

use core::ops::Range;

use crate::spectrum::Spectrum;

/// Why two frequencies are no band.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// A limit is negative or not a number, or the two are in the wrong order.
    #[error("expected a band that rises from 0 Hz or above, got {low_hz} to {high_hz} Hz")]
    Limits {
        /// The lower limit.
        low_hz: f32,
        /// The upper limit.
        high_hz: f32,
    },
}

/// How the lines at the ends of a band count.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Edges {
    /// A line counts in full if its frequency is within the limits, both included.
    #[default]
    Whole,
    /// A line reaches halfway to its neighbours and counts by the part that is within the limits, so that the powers of
    /// adjoining bands add up.
    Proportional,
}

/// A tone, located between the lines.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Peak {
    /// The strongest line.
    pub line: usize,
    /// The centre of the power in the main lobe around that line.
    pub frequency_hz: f32,
    /// The peak amplitude of a tone with that power.
    pub amplitude: f32,
}

/// A range of frequencies.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Band {
    low_hz: f32,
    high_hz: f32,
    edges: Edges,
    min_power: f32,
}

impl Band {
    /// Every line of any spectrum.
    pub const ALL: Self = Self { low_hz: 0.0, high_hz: f32::INFINITY, edges: Edges::Whole, min_power: 0.0 };

    /// The band between two limits.
    pub const fn new(low_hz: f32, high_hz: f32) -> Result<Self, Error> {
        if 0.0 <= low_hz && low_hz <= high_hz {
            Ok(Self { low_hz, high_hz, ..Self::ALL })
        } else {
            Err(Error::Limits { low_hz, high_hz })
        }
    }

    /// Sets how the lines at the ends count towards the RMS.
    #[must_use]
    pub const fn with_edges(self, edges: Edges) -> Self {
        Self { edges, ..self }
    }

    /// Leaves out, as noise, each line whose [`Spectrum::power`] is below `min_power`.
    #[must_use]
    pub const fn with_min_power(self, min_power: f32) -> Self {
        Self { min_power, ..self }
    }

    /// The lower limit.
    pub const fn low_hz(&self) -> f32 {
        self.low_hz
    }

    /// The upper limit.
    pub const fn high_hz(&self) -> f32 {
        self.high_hz
    }

    /// The lines whose frequencies are within the limits.
    pub fn lines(&self, spectrum: &impl Spectrum) -> Range<usize> {
        let (low, high) = self.limits_in_lines(spectrum);
        let end = (high as usize).saturating_add(1).min(spectrum.line_count());
        (libm::ceilf(low) as usize).min(end)..end
    }

    /// The RMS of the part of the signal that lies in the band, corrected for the window.
    pub fn rms(&self, spectrum: &impl Spectrum) -> f32 {
        let power = |line| Some(spectrum.power(line)).filter(|&power| self.admits(power)).unwrap_or(0.0);
        let total = match self.edges {
            Edges::Whole => sum(self.lines(spectrum), power),
            Edges::Proportional => {
                let last = spectrum.line_count().saturating_sub(1);
                let (low, high) = self.limits_in_lines(spectrum);
                let share = |line: usize| {
                    // The lines at the ends of the spectrum reach to one side only.
                    let (from, to) = ((line as f32 - 0.5).max(0.0), (line as f32 + 0.5).min(last as f32));
                    ((to.min(high) - from.max(low)) / (to - from)).max(0.0)
                };
                let (first, end) = ((low + 0.5) as usize, ((high + 0.5) as usize).min(last));
                let edges = power(first) * share(first) + if end > first { power(end) * share(end) } else { 0.0 };
                edges + sum(first.saturating_add(1)..end, power)
            }
        };
        libm::sqrtf(total / spectrum.window().noise_bandwidth_lines())
    }

    /// The tone at the band's strongest line, or `None` if no line holds anything.
    ///
    /// Its frequency and amplitude come from the whole main lobe, so they hold between lines too. That takes a window
    /// other than the rectangular, and no second tone within the lobe.
    pub fn peak(&self, spectrum: &impl Spectrum) -> Option<Peak> {
        let (line, _) = (self.lines(spectrum).map(|line| (line, spectrum.power(line))))
            .filter(|&(_, power)| power > 0.0 && self.admits(power))
            .reduce(|best, next| if next.1 > best.1 { next } else { best })?;
        let window = spectrum.window();
        let lobe = line.saturating_sub(window.main_lobe_lines())..line.saturating_add(window.main_lobe_lines() + 1);
        let total = sum(lobe.clone(), |other| spectrum.power(other));
        let moment = sum(lobe, |other| spectrum.power(other) * (other as f32 - line as f32));
        Some(Peak {
            line,
            frequency_hz: (line as f32 + moment / total) * spectrum.line_hz(),
            amplitude: libm::sqrtf(2.0 * total / window.noise_bandwidth_lines()),
        })
    }

    /// Whether a line is above the noise. Whatever is not a number stays in, so that it shows.
    #[inline]
    pub(crate) fn admits(&self, power: f32) -> bool {
        power.partial_cmp(&self.min_power) != Some(core::cmp::Ordering::Less)
    }

    fn limits_in_lines(&self, spectrum: &impl Spectrum) -> (f32, f32) {
        (self.low_hz / spectrum.line_hz(), self.high_hz / spectrum.line_hz())
    }
}

/// Adds up runs of lines first: thousands of weak ones would vanish one by one beside a strong one.
fn sum(lines: Range<usize>, term: impl Fn(usize) -> f32) -> f32 {
    const RUN: usize = 64;
    let run = |first: usize| (first..lines.end.min(first.saturating_add(RUN))).fold(0.0, |sum, line| sum + term(line));
    lines.clone().step_by(RUN).fold(0.0, |sum, first| sum + run(first))
}
