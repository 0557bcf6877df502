//! The rules for faults of the rotor, from the shaft's harmonics in the velocity spectrum.

use super::{Evidence, Family, Fault, Finding, Line};
use crate::spectrum::Spectrum;

/// A line takes part in a pattern from this share of the largest one's amplitude.
const NOTABLE: f32 = 0.1;

/// Misalignment reaches to the fourth harmonic. So many above the second mean a clipped motion.
const LOOSE_HARMONICS: usize = 4;
const LOOSE_HALF_ORDERS: usize = 2;

/// The second harmonic of a well-aligned rotor stays below half of the first.
const MISALIGNED: f32 = 0.5;

/// With imbalance, the first harmonic is at least this share of the whole vibration.
const UNBALANCED: f32 = 0.8;

/// The pattern that `family` makes, if the vibration is above `limit_mm_s` and is mostly the shaft's.
pub(super) fn finding(velocity: &impl Spectrum, family: Family, band_mm_s: f32, limit_mm_s: f32) -> Option<Finding> {
    let shaft_hz = family.fundamental_hz();
    let largest = family.harmonics().map(|(_, line)| line.amplitude).fold(0.0, f32::max);
    let is_notable = |line: &Line| line.amplitude >= NOTABLE * largest;
    let halves = [0.5, 1.5, 2.5, 3.5, 4.5].map(|order| Line::near(velocity, order * shaft_hz, velocity.line_hz()));
    let halves = || halves.into_iter().flatten().filter(is_notable);

    let lines = family.harmonics().map(|(_, line)| line).chain(halves());
    let shaft_power: f32 = lines.map(|line| line.amplitude * line.amplitude / 2.0).sum();
    // A slow shaft's lines lie below the band.
    let overall_mm_s = band_mm_s.max(libm::sqrtf(shaft_power));
    if overall_mm_s <= limit_mm_s || shaft_power < overall_mm_s * overall_mm_s / 2.0 {
        return None;
    }

    let (first, second) = (family.amplitude(1), family.amplitude(2));
    let high_harmonics = family.harmonics().filter(|(order, line)| *order > 2 && is_notable(line)).count();
    let (fault, order) = if high_harmonics >= LOOSE_HARMONICS || halves().count() >= LOOSE_HALF_ORDERS {
        (Fault::Looseness, 1.0)
    } else if second >= MISALIGNED * largest {
        (Fault::Misalignment, 2.0)
    } else if first >= UNBALANCED * overall_mm_s * core::f32::consts::SQRT_2 {
        (Fault::Imbalance, 1.0)
    } else {
        return None;
    };
    let family = family.retain(|line| line.amplitude >= NOTABLE * NOTABLE * largest);
    let evidence = Evidence::Velocity { family, overall_mm_s, half_orders: halves().count() as u8 };
    Some(Finding { fault, frequency_hz: order * shaft_hz, strength: overall_mm_s / limit_mm_s, evidence })
}
