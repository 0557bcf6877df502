//! Calibration lines and current outputs.

#[cfg(any(feature = "mk22", feature = "mk32"))]
use core::time::Duration;

use dsp_core::calibration::Line;

const DAC_MAX: f32 = 4095.0;
#[cfg(any(feature = "mk22", feature = "mk32"))]
const DIRECT_DAC_LIFETIME: Duration = Duration::from_secs(30);

/// The two points at which the manuals calibrate a range that ends at `max`.
#[cfg(any(feature = "mk22", feature = "mk32"))]
pub(crate) fn calibration_points(max: f32) -> [f32; 2] {
    [0.2 * max, max]
}

/// The line through two points. If either pair has equal ends it gives zero for everything, as the manuals demand.
pub(crate) fn line(from: [f32; 2], to: [f32; 2]) -> Line {
    if to[0] == to[1] { Line::default() } else { Line::mapping(from, to).unwrap_or_default() }
}

/// A calibration line misses the origin by a little; an AC level is never negative, and nothing reads as nothing.
#[cfg(any(feature = "mk22", feature = "mk32"))]
pub(crate) fn level(line: Line, codes: f32) -> f32 {
    let value = line.at(codes);
    if codes == 0.0 || value < 0.0 { 0.0 } else { value }
}

/// The coefficients of a current output, as of their last recalculation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CurrentOutput {
    to_current: Line,
    to_code: Line,
}

impl CurrentOutput {
    pub(crate) const OFF: Self = Self { to_current: Line::new(0.0, 0.0), to_code: Line::new(0.0, 0.0) };

    /// `values` span `currents_ma`, and the DAC gives `calibrated_ma` at `codes`.
    pub(crate) fn new(values: [f32; 2], currents_ma: [f32; 2], calibrated_ma: [f32; 2], codes: [u16; 2]) -> Self {
        Self { to_current: line(values, currents_ma), to_code: line(calibrated_ma, codes.map(f32::from)) }
    }

    /// The DAC code for a value. Beyond its range the current goes on rising or falling until the DAC ends.
    pub(crate) fn code_for_value(&self, value: f32) -> u16 {
        if self.to_current.slope() == 0.0 { 0 } else { self.code_for_current(self.to_current.at(value)) }
    }

    pub(crate) fn code_for_current(&self, current_ma: f32) -> u16 {
        libm::roundf(self.to_code.at(current_ma)).clamp(0.0, DAC_MAX) as u16
    }
}

/// Ends the direct control of a DAC that a technician has forgotten.
#[derive(Clone, Copy, Debug)]
#[cfg(any(feature = "mk22", feature = "mk32"))]
pub(crate) struct DirectDac {
    code: u16,
    unchanged: Duration,
}

#[cfg(any(feature = "mk22", feature = "mk32"))]
impl DirectDac {
    pub(crate) const OFF: Self = Self { code: 0, unchanged: Duration::ZERO };

    /// Takes the register once a cycle and gives its new value: zero once it has stood still for 30 s.
    pub(crate) fn step(&mut self, register: u16, cycle: Duration) -> u16 {
        self.unchanged = if register == self.code { self.unchanged.saturating_add(cycle) } else { Duration::ZERO };
        self.code = if self.unchanged < DIRECT_DAC_LIFETIME { register } else { 0 };
        self.code
    }

    /// The DAC's code while the direct register holds `register`.
    pub(crate) fn or(register: u16, measured: u16) -> u16 {
        if register == 0 { measured } else { register.min(DAC_MAX as u16) }
    }
}
