//! From converter codes to physical values: two-point lines, linearization tables and a moving average.
//!
//! ```
//! use dsp_core::calibration::Line;
//!
//! let current_ma = Line::mapping([800.0, 4000.0], [4.0, 20.0])?;
//! let gap_mm = Line::mapping([4.0, 20.0], [-2.0, 2.0])?;
//! assert!((gap_mm.at(current_ma.at(3200.0)) - 1.0).abs() < 1e-6);
//! # Ok::<(), dsp_core::calibration::Error>(())
//! ```
//!
//! A NaN in a setting or an input comes out as NaN, never as a plausible number, so that a
//! [detector](crate::detector) sees it.

/// Why points do not define a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// Both ends of a range are the same number, as they are before calibration.
    #[error("expected a range with two different ends, got equal ones")]
    EmptyRange,
    /// A table has fewer than two points.
    #[error("expected a table of at least two points")]
    TooFewPoints,
    /// A table's inputs neither rise nor fall throughout.
    #[error("expected inputs that rise or fall throughout the table, but point {index} does not")]
    Unordered {
        /// The first point out of order, counted from 0.
        index: usize,
    },
}

/// The line `offset + slope * x`. The default is zero everywhere, which is what an uncalibrated channel reads.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Line {
    offset: f32,
    slope: f32,
}

impl Line {
    /// The line with these coefficients.
    pub const fn new(offset: f32, slope: f32) -> Self {
        Self { offset, slope }
    }

    /// The line that takes the ends of `from` to the ends of `to`. Either range may run downwards.
    pub const fn mapping(from: [f32; 2], to: [f32; 2]) -> Result<Self, Error> {
        if from[0] == from[1] || to[0] == to[1] {
            return Err(Error::EmptyRange);
        }
        let slope = (to[1] - to[0]) / (from[1] - from[0]);
        Ok(Self::new(to[0] - slope * from[0], slope))
    }

    /// The value at `x`, inside the calibrated range or beyond it.
    pub const fn at(self, x: f32) -> f32 {
        self.offset + self.slope * x
    }

    /// The value at zero.
    pub const fn offset(self) -> f32 {
        self.offset
    }

    /// The gain, which alone scales a difference or an amplitude.
    pub const fn slope(self) -> f32 {
        self.slope
    }
}

/// The value at `x` of the broken line through the `(input, output)` points.
///
/// The inputs must rise or fall throughout. The end segments continue beyond the table, so that a value out of range
/// still crosses a setpoint there.
///
/// ```
/// let table = [(1.0, 10.0), (2.0, 15.5), (3.0, 19.0)];
/// assert_eq!(dsp_core::calibration::linearize(table, 2.5), Ok(17.25));
/// ```
pub fn linearize(points: impl IntoIterator<Item = (f32, f32)>, x: f32) -> Result<f32, Error> {
    let mut points = points.into_iter();
    let mut start = points.next().ok_or(Error::TooFewPoints)?;
    let mut direction = None;
    let mut value = None;
    for (index, end) in (1..).zip(points) {
        let width = end.0 - start.0;
        let rises = width > 0.0;
        if width == 0.0 || width.is_nan() || *direction.get_or_insert(rises) != rises {
            return Err(Error::Unordered { index });
        }
        let fraction = (x - start.0) / width;
        if value.is_none() || fraction >= 0.0 {
            value = Some(start.1 + fraction * (end.1 - start.1));
        }
        start = end;
    }
    value.ok_or(Error::TooFewPoints)
}

/// The mean of the latest values, up to `N` of them.
///
/// The sum is taken afresh each time: nothing drifts, and a NaN is gone once it leaves the window.
#[derive(Clone, Debug)]
pub struct MovingAverage<const N: usize> {
    newest_first: [f32; N],
    len: usize,
}

impl<const N: usize> MovingAverage<N> {
    /// An average of nothing yet.
    pub const fn new() -> Self {
        const { assert!(N > 0, "a moving average holds at least one value") };
        Self { newest_first: [0.0; N], len: 0 }
    }

    /// Takes a value and returns the mean of the latest `depth`, or of as many as there are.
    ///
    /// `depth` is held to `1..=N` and may change from call to call.
    pub fn push(&mut self, value: f32, depth: usize) -> f32 {
        self.newest_first.copy_within(..N - 1, 1);
        self.newest_first[0] = value;
        self.len = N.min(self.len + 1);
        let window = &self.newest_first[..depth.clamp(1, self.len)];
        // Summing differences keeps a steady value exact, so that it cannot creep over a setpoint that it equals.
        let excess: f32 = window[1..].iter().map(|older| older - value).sum();
        value + excess / window.len() as f32
    }

    /// Forgets every value.
    pub const fn reset(&mut self) {
        self.len = 0;
    }
}

impl<const N: usize> Default for MovingAverage<N> {
    fn default() -> Self {
        Self::new()
    }
}
