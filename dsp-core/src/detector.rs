//! Decisions on a value that is measured once a cycle: sensor test, setpoint, jump and stability.
//!
//! Each detector is a few bytes of state. Its settings are passed to every `step`, so they can live in registers and
//! change at any time.
//!
//! ```
//! use dsp_core::detector::{Setpoint, SetpointConfig};
//!
//! let config = SetpointConfig::above(7.1).with_hysteresis(0.2).with_delay_cycles(1);
//! let mut alarm = Setpoint::new();
//! let tripped = [7.5, 7.5, 7.0, 6.8, 6.8].map(|velocity| alarm.step(&config, velocity));
//! assert_eq!(tripped, [false, true, true, true, false]);
//! ```
//!
//! # Time
//!
//! A wait of `n` cycles ends `n` steps after the step that began it: with 0 a detector acts at once.
//!
//! # NaN
//!
//! Only a number can show that a machine is safe. A NaN, in the value or in a setting, is a sensor fault, lies beyond
//! every setpoint, is a jump, and is not stable. It never clears anything.

mod jump;
mod sensor;
mod setpoint;
mod stability;

pub use jump::{Jump, JumpConfig};
pub use sensor::{SensorConfig, SensorTest};
pub use setpoint::{Setpoint, SetpointConfig};
pub use stability::{Stability, StabilityConfig};

/// Counts the consecutive cycles in which a condition has held.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
struct Wait(u16);

impl Wait {
    const START: Self = Self(0);

    /// Whether the condition has now outlasted `cycles`. The count then starts again.
    const fn is_over(&mut self, holds: bool, cycles: u16) -> bool {
        let over = holds && self.0 >= cycles;
        self.0 = if holds && !over { self.0 + 1 } else { 0 };
        over
    }
}

/// `value > limit`, or either is NaN.
const fn may_exceed(value: f32, limit: f32) -> bool {
    value > limit || value.is_nan() || limit.is_nan()
}
