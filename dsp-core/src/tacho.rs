//! Shaft speed from pulse edges.
//!
//! ```
//! use dsp_core::tacho::{Config, Speed, Tachometer};
//!
//! let config = Config::new(10_000_000).with_teeth(60).with_min_speed_rpm(1.0);
//! let mut tachometer = Tachometer::new();
//! for tooth in 0..250 {
//!     tachometer.handle_edge(tooth * 4000, &config);
//! }
//! assert_eq!(tachometer.poll_speed(1_000_000, &config), Speed::Turning { speed_rpm: 2500.0 });
//! ```

use core::time::Duration;

/// One false pulse spoils two periods and casts doubt on both their neighbours. More than that is no glitch.
const PERIODS_PER_GLITCH: u8 = 4;
/// How many periods an edge may be awaited before the shaft is taken to have slowed: one lost pulse, and a margin.
const OVERDUE_PERIODS: f32 = 2.5;

/// The settings of a [`Tachometer`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Config {
    timer_hz: u32,
    teeth: u16,
    min_speed_rpm: f32,
    min_period_ticks: u64,
    glitch_filter: bool,
}

impl Config {
    /// One pulse a turn, timed by a counter of `timer_hz`, with no least speed and no filter.
    pub const fn new(timer_hz: u32) -> Self {
        Self { timer_hz, teeth: 1, min_speed_rpm: 0.0, min_period_ticks: 0, glitch_filter: false }
    }

    /// Pulses per turn; 0 counts as 1.
    #[must_use]
    pub const fn with_teeth(self, teeth: u16) -> Self {
        Self { teeth: if teeth == 0 { 1 } else { teeth }, ..self }
    }

    /// A slower shaft counts as stopped.
    #[must_use]
    pub const fn with_min_speed_rpm(self, min_speed_rpm: f32) -> Self {
        Self { min_speed_rpm, ..self }
    }

    /// Ignores an edge that comes sooner than this after the last one, as from ringing or bounce.
    ///
    /// Keep it well under the period at the highest speed: beyond that, every other edge is lost.
    #[must_use]
    pub const fn with_min_period(self, period: Duration) -> Self {
        let whole = period.as_secs().saturating_mul(self.timer_hz as u64);
        let part = period.subsec_nanos() as u64 * self.timer_hz as u64 / 1_000_000_000;
        Self { min_period_ticks: whole.saturating_add(part), ..self }
    }

    /// Leaves out the periods around a single lost or false pulse. Readings come one pulse later.
    #[must_use]
    pub const fn with_glitch_filter(self, glitch_filter: bool) -> Self {
        Self { glitch_filter, ..self }
    }

    fn speed_rpm(&self, periods: u32, ticks: u64) -> f32 {
        60.0 * self.timer_hz as f32 / (ticks as f32 / periods as f32 * f32::from(self.teeth))
    }
}

/// What a [`Tachometer`] knows of the shaft.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Speed {
    /// No pulses, or fewer than the least speed gives.
    #[default]
    Stopped,
    /// A pulse has come, but no period has been measured yet.
    Starting,
    /// The shaft turns.
    Turning {
        /// Revolutions per minute.
        speed_rpm: f32,
    },
}

impl Speed {
    /// Revolutions per minute, if the shaft turns.
    pub const fn rpm(self) -> Option<f32> {
        match self {
            Self::Turning { speed_rpm } => Some(speed_rpm),
            Self::Stopped | Self::Starting => None,
        }
    }
}

/// Measures speed by the mean period of the pulses in each measuring cycle.
///
/// Give it every edge in order with [`handle_edge`](Self::handle_edge), and end each cycle with
/// [`poll_speed`](Self::poll_speed). Times are ticks of a counter that does not wrap. Each cycle begins at the last
/// edge of the one before, so the error is one tick in a cycle however many teeth there are.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Tachometer {
    last_edge: Option<u64>,
    filter: GlitchFilter,
    periods: u32,
    ticks: u64,
    measured_rpm: Option<f32>,
}

impl Tachometer {
    /// A tachometer on a stopped shaft.
    pub const fn new() -> Self {
        Self { last_edge: None, filter: GlitchFilter::new(), periods: 0, ticks: 0, measured_rpm: None }
    }

    /// Takes an active edge, and returns whether it counts as one: it does not within the least period.
    pub fn handle_edge(&mut self, now: u64, config: &Config) -> bool {
        if let Some(last_edge) = self.last_edge {
            let period = now.saturating_sub(last_edge);
            if period < config.min_period_ticks.max(1) {
                return false;
            }
            let vetted = self.filter.push(period);
            if let Some(period) = if config.glitch_filter { vetted } else { Some(period) } {
                self.periods = self.periods.saturating_add(1);
                self.ticks = self.ticks.saturating_add(period);
            }
        }
        self.last_edge = Some(now);
        true
    }

    /// Ends a measuring cycle.
    ///
    /// A cycle without a whole period repeats the last reading. Once pulses are overdue, the reading falls to the
    /// highest speed that their absence allows, until that is under the least speed.
    pub fn poll_speed(&mut self, now: u64, config: &Config) -> Speed {
        let Some(last_edge) = self.last_edge else { return Speed::Stopped };
        if self.periods > 0 {
            self.measured_rpm = Some(config.speed_rpm(self.periods, self.ticks));
            (self.periods, self.ticks) = (0, 0);
        }
        let at_most_rpm = config.speed_rpm(1, now.saturating_sub(last_edge));
        if at_most_rpm < config.min_speed_rpm {
            self.reset();
            return Speed::Stopped;
        }
        match self.measured_rpm {
            None => Speed::Starting,
            Some(speed_rpm) if speed_rpm < config.min_speed_rpm => Speed::Stopped,
            Some(speed_rpm) if speed_rpm > at_most_rpm * OVERDUE_PERIODS => Speed::Turning { speed_rpm: at_most_rpm },
            Some(speed_rpm) => Speed::Turning { speed_rpm },
        }
    }

    /// Forgets every edge.
    pub const fn reset(&mut self) {
        *self = Self::new();
    }
}

/// Passes a period once it is known to be within a factor of 1.5 of both its neighbours.
///
/// A lost pulse doubles a period. A false one leaves a part of at most a half, and another that is either under two
/// thirds or more than twice the first. None of them passes.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
struct GlitchFilter {
    pending: Option<u64>,
    pending_agrees: bool,
    dropped: u8,
}

impl GlitchFilter {
    const fn new() -> Self {
        Self { pending: None, pending_agrees: false, dropped: 0 }
    }

    fn push(&mut self, period: u64) -> Option<u64> {
        let Some(pending) = self.pending.replace(period) else {
            self.pending_agrees = true;
            return None;
        };
        let agrees = period.abs_diff(pending) <= period.min(pending) / 2;
        let sound = core::mem::replace(&mut self.pending_agrees, agrees) && agrees;
        self.dropped = if sound { 0 } else { self.dropped.saturating_add(1) };
        (sound || self.dropped > PERIODS_PER_GLITCH).then_some(pending)
    }
}
