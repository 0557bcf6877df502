use super::{Wait, may_exceed};

/// The settings of a [`Jump`] detector.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct JumpConfig {
    sensitivity: f32,
    size: f32,
    pause_cycles: u16,
    settle_cycles: u16,
    active_cycles: u16,
}

impl JumpConfig {
    /// A change of more than `sensitivity` in one cycle starts a move. It is a jump if the value settles at least
    /// `size` from where it was, up or down.
    pub const fn new(sensitivity: f32, size: f32) -> Self {
        Self { sensitivity, size, pause_cycles: 0, settle_cycles: 0, active_cycles: 0 }
    }

    /// How long after a reset changes are ignored.
    #[must_use]
    pub const fn with_pause_cycles(self, pause_cycles: u16) -> Self {
        Self { pause_cycles, ..self }
    }

    /// How long the value must keep within the sensitivity to have settled.
    #[must_use]
    pub const fn with_settle_cycles(self, settle_cycles: u16) -> Self {
        Self { settle_cycles, ..self }
    }

    /// For how many cycles a jump stays active; at least one.
    #[must_use]
    pub const fn with_active_cycles(self, active_cycles: u16) -> Self {
        Self { active_cycles, ..self }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum Phase {
    #[default]
    Paused,
    Watching,
    Moving {
        from: f32,
    },
}

/// Finds a sudden change that lasts, such as a lost blade. A spike that returns and a slow drift are not jumps.
///
/// It goes on watching while a jump is active, so a second one is not lost.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Jump {
    phase: Phase,
    previous: f32,
    wait: Wait,
    active_cycles: u16,
    latched: bool,
}

impl Jump {
    /// A detector at the start of its pause.
    pub const fn new() -> Self {
        Self { phase: Phase::Paused, previous: 0.0, wait: Wait::START, active_cycles: 0, latched: false }
    }

    /// Takes this cycle's value and returns [`is_active`](Self::is_active).
    pub fn step(&mut self, config: &JumpConfig, value: f32) -> bool {
        self.active_cycles = self.active_cycles.saturating_sub(1);
        if self.advance(config, value) {
            self.active_cycles = config.active_cycles.max(1);
            self.latched = true;
        }
        self.previous = value;
        self.is_active()
    }

    /// Whether this value completes a jump.
    fn advance(&mut self, config: &JumpConfig, value: f32) -> bool {
        let change = (value - self.previous).abs();
        let moves = may_exceed(change, config.sensitivity.abs());
        match self.phase {
            Phase::Paused => {
                if self.wait.is_over(true, config.pause_cycles) {
                    self.phase = Phase::Watching;
                }
                return false;
            }
            Phase::Watching if moves => self.phase = Phase::Moving { from: self.previous },
            Phase::Watching => {}
            Phase::Moving { from } => {
                if self.wait.is_over(!moves, config.settle_cycles) {
                    self.phase = Phase::Watching;
                    let size = (value - from).abs();
                    return size == config.size || may_exceed(size, config.size);
                }
            }
        }
        // A NaN never settles, so waiting for that would hide it.
        change.is_nan() || config.sensitivity.is_nan()
    }

    /// Whether a jump was found within the active time.
    pub const fn is_active(&self) -> bool {
        self.active_cycles > 0
    }

    /// Whether a jump was found since the last reset.
    pub const fn is_latched(&self) -> bool {
        self.latched
    }

    /// Clears both flags and starts the pause.
    pub const fn reset(&mut self) {
        *self = Self::new();
    }
}
