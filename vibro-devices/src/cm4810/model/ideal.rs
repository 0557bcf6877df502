//! An X20CM4810's converter without tolerances, for simulations and tests.

use crate::cm4810::FULL_SCALE;

/// The code for a voltage. The converter clips at ±10 V.
pub fn adc_code(volts: f64) -> i32 {
    (libm::round(volts * f64::from(FULL_SCALE) / 10.0) as i32).clamp(-FULL_SCALE, FULL_SCALE - 1)
}
