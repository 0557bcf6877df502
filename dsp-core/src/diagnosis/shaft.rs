//! The shaft's true speed, and which lines belong to it.

use super::{Family, Line};
use crate::spectrum::Spectrum;

/// How far the true speed may be from the stated one: an induction motor's slip, from idle to full load.
const SPEED_TOLERANCE: f32 = 0.03;

/// How well a speed is known when the spectra confirm it, and when they do not.
const CONFIRMED: f32 = 0.002;
const UNCONFIRMED: f32 = 0.01;

#[derive(Debug, Clone, Copy)]
pub(super) struct Shaft {
    pub(super) stated_hz: f32,
    pub(super) measured_hz: Option<f32>,
}

/// The shaft's harmonics in a spectrum, followed from the first or else from the second.
pub(super) fn harmonics(spectrum: &impl Spectrum, stated_hz: f32) -> Option<Family> {
    [1, 2].into_iter().find_map(|order| {
        let nominal_hz = stated_hz * order as f32;
        let first = Line::near(spectrum, nominal_hz, nominal_hz * SPEED_TOLERANCE + spectrum.line_hz() / 4.0)?;
        Some(Family::trace(spectrum, first, order, Family::MAX_ORDER))
    })
}

/// Those harmonics up to the first gap. A line beyond it may be a bearing's, and would pass itself off as the shaft's.
pub(super) fn unbroken_harmonics(spectrum: &impl Spectrum, stated_hz: f32) -> Option<Family> {
    let family = harmonics(spectrum, stated_hz)?;
    let (order, first) = family.harmonics().next()?;
    let last = (order..=Family::MAX_ORDER).take_while(|&next| family.amplitude(next) > 0.0).last()?;
    Some(Family::trace(spectrum, first, order, last))
}

impl Shaft {
    pub(super) fn hz(&self) -> f32 {
        self.measured_hz.unwrap_or(self.stated_hz)
    }

    /// Whether `frequency_hz` is a harmonic. Both speeds count: the measured one may be a neighbour's, or hum.
    pub(super) fn explains(&self, frequency_hz: f32, line_hz: f32) -> bool {
        let doubt = if self.measured_hz.is_some() { CONFIRMED } else { UNCONFIRMED };
        let tolerance_hz = doubt * frequency_hz + line_hz / 2.0;
        [self.stated_hz, self.hz()].into_iter().any(|shaft_hz| is_multiple(frequency_hz, shaft_hz, tolerance_hz))
    }
}

pub(super) fn is_multiple(frequency_hz: f32, of_hz: f32, tolerance_hz: f32) -> bool {
    libm::remainderf(frequency_hz, of_hz).abs() <= tolerance_hz
}
