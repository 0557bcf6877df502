use super::{Wait, may_exceed};

/// The settings of a [`Setpoint`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct SetpointConfig {
    level: f32,
    above: bool,
    hysteresis: f32,
    delay_cycles: u16,
}

impl SetpointConfig {
    /// Trips on a value greater than `level`, at once and without hysteresis.
    pub const fn above(level: f32) -> Self {
        Self { level, above: true, hysteresis: 0.0, delay_cycles: 0 }
    }

    /// Trips on a value less than `level`, at once and without hysteresis.
    pub const fn below(level: f32) -> Self {
        Self { above: false, ..Self::above(level) }
    }

    /// The value must come back by more than this to release the setpoint. The sign is ignored.
    #[must_use]
    pub const fn with_hysteresis(self, hysteresis: f32) -> Self {
        Self { hysteresis: hysteresis.abs(), ..self }
    }

    /// How long the value must stay across, both to trip and to release.
    #[must_use]
    pub const fn with_delay_cycles(self, delay_cycles: u16) -> Self {
        Self { delay_cycles, ..self }
    }
}

/// A level detector with delay and hysteresis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Setpoint {
    tripped: bool,
    across: Wait,
}

impl Setpoint {
    /// A setpoint that has not tripped.
    pub const fn new() -> Self {
        Self { tripped: false, across: Wait::START }
    }

    /// Takes this cycle's value and returns [`is_tripped`](Self::is_tripped).
    pub const fn step(&mut self, config: &SetpointConfig, value: f32) -> bool {
        let (value, level) = if config.above { (value, config.level) } else { (-value, -config.level) };
        let across = if self.tripped { value < level - config.hysteresis } else { may_exceed(value, level) };
        self.tripped ^= self.across.is_over(across, config.delay_cycles);
        self.tripped
    }

    /// Whether the value is out of bounds.
    pub const fn is_tripped(&self) -> bool {
        self.tripped
    }

    /// Releases the setpoint and forgets a delay under way.
    pub const fn reset(&mut self) {
        *self = Self::new();
    }
}
