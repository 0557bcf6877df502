//! The automatic gain (3.1.3).
//!
//! The module amplifies a quiet signal to keep its spectra precise. Our FFT scales each block by itself, so what is
//! left to model is the price: a sudden peak overflows. The manual gives no steps or thresholds; these are ours.

use crate::cm4810::FULL_SCALE;

/// Each level doubles the gain.
const MAX_LEVEL: u8 = 6;

#[derive(Default)]
pub(super) struct Autogain {
    level: u8,
    quiet_measurements: u16,
}

impl Autogain {
    /// Takes the peak code of a measurement, and tells whether that measurement has overflowed.
    pub(super) fn handle_peak(&mut self, peak: u32, delay_measurements: u16) -> bool {
        let limit = FULL_SCALE.unsigned_abs() >> self.level;
        self.quiet_measurements = if peak < limit / 8 { self.quiet_measurements + 1 } else { 0 };
        if peak >= limit / 2 {
            self.level = self.level.saturating_sub(1);
        } else if self.quiet_measurements >= delay_measurements {
            (self.level, self.quiet_measurements) = (MAX_LEVEL.min(self.level + 1), 0);
        }
        peak >= limit
    }
}
