//! A VIB-8's converter without tolerances, for simulations and tests.

use dsp_core::filter::FULL_SCALE;

use super::Config;

/// The code for a voltage at the terminal, bias included. The converter clips at the ends of its range.
pub fn adc_code(config: &Config, volts: f64) -> i32 {
    (libm::round(volts / f64::from(config.volts_per_code)) as i32).clamp(-FULL_SCALE, FULL_SCALE)
}
