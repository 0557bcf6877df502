use super::{Setpoint, SetpointConfig, Wait};

/// The settings of a [`SensorTest`], in the unit of the sensor's bias: milliamperes or volts.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct SensorConfig {
    low: Option<f32>,
    high: Option<f32>,
    hysteresis: f32,
    recovery_cycles: u16,
}

impl SensorConfig {
    /// The least and the greatest bias of a healthy sensor; `None` leaves that side untested.
    pub const fn new(low: Option<f32>, high: Option<f32>) -> Self {
        Self { low, high, hysteresis: 0.0, recovery_cycles: 0 }
    }

    /// The bias must come back inside a limit by more than this.
    #[must_use]
    pub const fn with_hysteresis(self, hysteresis: f32) -> Self {
        Self { hysteresis, ..self }
    }

    /// How long the bias must be healthy before the channel is trusted.
    #[must_use]
    pub const fn with_recovery_cycles(self, recovery_cycles: u16) -> Self {
        Self { recovery_cycles, ..self }
    }
}

/// Finds a broken or shorted sensor by its bias. A fault is raised at once and cleared after a recovery time.
///
/// A NaN is both too low and too high, whichever sides are tested.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct SensorTest {
    low: Setpoint,
    high: Setpoint,
    trusted: bool,
    recovery: Wait,
}

impl SensorTest {
    /// A sensor that has just been powered: in range, but with its recovery time ahead.
    pub const fn new() -> Self {
        Self { low: Setpoint::new(), high: Setpoint::new(), trusted: false, recovery: Wait::START }
    }

    /// Takes this cycle's bias and returns [`is_faulty`](Self::is_faulty).
    pub fn step(&mut self, config: &SensorConfig, bias: f32) -> bool {
        let low = SetpointConfig::below(config.low.unwrap_or(f32::NEG_INFINITY));
        let high = SetpointConfig::above(config.high.unwrap_or(f32::INFINITY));
        self.low.step(&low.with_hysteresis(config.hysteresis), bias);
        self.high.step(&high.with_hysteresis(config.hysteresis), bias);
        let in_range = !self.is_out_of_range();
        let recovered = self.recovery.is_over(in_range, config.recovery_cycles);
        self.trusted = in_range && (self.trusted || recovered);
        self.is_faulty()
    }

    /// Whether the bias is too low.
    pub const fn is_low(&self) -> bool {
        self.low.is_tripped()
    }

    /// Whether the bias is too high.
    pub const fn is_high(&self) -> bool {
        self.high.is_tripped()
    }

    /// Whether the bias is too low or too high.
    pub const fn is_out_of_range(&self) -> bool {
        self.is_low() || self.is_high()
    }

    /// Whether the bias is out of range, or has not been back for the recovery time.
    pub const fn is_faulty(&self) -> bool {
        !self.trusted
    }

    /// Starts again as at power-up.
    pub const fn reset(&mut self) {
        *self = Self::new();
    }
}
