use super::{Wait, may_exceed};

/// The settings of a [`Stability`] detector.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct StabilityConfig {
    deviation: f32,
    settle_cycles: u16,
    unsettle_cycles: u16,
}

impl StabilityConfig {
    /// A stable value stays within `deviation`, either way, of where it came to rest.
    pub const fn new(deviation: f32) -> Self {
        Self { deviation, settle_cycles: 0, unsettle_cycles: 0 }
    }

    /// How long the value must stay within the deviation to become stable.
    #[must_use]
    pub const fn with_settle_cycles(self, settle_cycles: u16) -> Self {
        Self { settle_cycles, ..self }
    }

    /// How long a stable value may stay outside the deviation.
    #[must_use]
    pub const fn with_unsettle_cycles(self, unsettle_cycles: u16) -> Self {
        Self { unsettle_cycles, ..self }
    }
}

/// Tells a steady value from one on the move.
///
/// The value is compared with where it came to rest, not with the cycle before, so a slow ramp is found too.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Stability {
    rest: Option<f32>,
    stable: bool,
    wait: Wait,
}

impl Stability {
    /// A value that is not stable yet.
    pub const fn new() -> Self {
        Self { rest: None, stable: false, wait: Wait::START }
    }

    /// Takes this cycle's value and returns [`is_stable`](Self::is_stable).
    pub fn step(&mut self, config: &StabilityConfig, value: f32) -> bool {
        let away = self.rest.is_none_or(|rest| may_exceed((value - rest).abs(), config.deviation));
        self.stable = if self.stable {
            !self.wait.is_over(away, config.unsettle_cycles)
        } else {
            self.wait.is_over(!away, config.settle_cycles)
        };
        if away && !self.stable {
            self.rest = Some(value);
        }
        self.stable
    }

    /// Whether the value is at rest.
    pub const fn is_stable(&self) -> bool {
        self.stable
    }

    /// Forgets where the value was.
    pub const fn reset(&mut self) {
        *self = Self::new();
    }
}
