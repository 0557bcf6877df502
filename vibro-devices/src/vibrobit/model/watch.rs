//! What every channel of an MK11 or MK22 does, whatever it measures: sensor test, averaging and four setpoints.

use dsp_core::calibration::{self, MovingAverage};
use dsp_core::detector::{SensorTest, Setpoint, SetpointConfig};
use vibrobit_regs::vibrobit::SetpointMode;

pub(crate) const SETPOINTS: usize = 4;
pub(crate) type Average = MovingAverage<10>;

/// The registers of one setpoint.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limit {
    pub(crate) mode: SetpointMode,
    pub(crate) level: f32,
    pub(crate) hysteresis: f32,
    pub(crate) delay_cycles: u16,
}

impl Limit {
    pub(crate) const fn config(self) -> Option<SetpointConfig> {
        let config = match self.mode {
            SetpointMode::Above => SetpointConfig::above(self.level),
            SetpointMode::Below => SetpointConfig::below(self.level),
            _ => return None,
        };
        Some(config.with_hysteresis(self.hysteresis).with_delay_cycles(self.delay_cycles))
    }

    /// Steps `setpoint`, or clears it if it is off or there is no value to check.
    pub(crate) const fn check(self, setpoint: &mut Setpoint, value: Option<f32>) {
        match (self.config(), value) {
            (Some(config), Some(value)) => _ = setpoint.step(&config, value),
            _ => setpoint.reset(),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Watch {
    pub(crate) sensor: SensorTest,
    pub(crate) setpoints: [Setpoint; SETPOINTS],
    average: Average,
}

impl Watch {
    pub(crate) const NEW: Self =
        Self { sensor: SensorTest::new(), setpoints: [Setpoint::new(); _], average: Average::new() };

    /// The mean of `value` and of `earlier` values before it. A channel without a value reads 0, and that 0 must not
    /// drag down the values that follow.
    pub(crate) fn smooth(&mut self, value: Option<f32>, earlier: u16) -> f32 {
        let Some(value) = value else {
            self.average.reset();
            return 0.0;
        };
        self.average.push(value, usize::from(earlier) + 1)
    }

    /// Forgets the values so far, which were in another scale or from another source.
    pub(crate) fn forget_values(&mut self) {
        *self = Self { sensor: self.sensor, ..Self::NEW };
    }

    /// The setpoints that have tripped, where both modules have them in a channel's status: bits 4 to 7.
    pub(crate) fn status_bits(&self) -> u8 {
        (4..).zip(&self.setpoints).map(|(bit, setpoint)| u8::from(setpoint.is_tripped()) << bit).sum()
    }
}

/// The value in a table of `(current, value)` points. Too short a table gives 0, as the manuals demand; one that is
/// out of order gives nothing.
pub(crate) fn linearize(points: impl Iterator<Item = (f32, f32)>, current_ma: f32) -> Option<f32> {
    match calibration::linearize(points, current_ma) {
        Err(calibration::Error::TooFewPoints) => Some(0.0),
        outcome => outcome.ok(),
    }
}
