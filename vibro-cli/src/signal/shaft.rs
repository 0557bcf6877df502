//! `--tacho`: a shaft's angle over time.

use std::str::FromStr;

use super::source::{number, split_channel};
use crate::output::Usage;

const FASTEST_RPM: f64 = 1e6;

/// `CH=RPM` or `CH=FROM..TO`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tacho {
    pub(super) channel: usize,
    from_rpm: f64,
    to_rpm: f64,
}

impl FromStr for Tacho {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (channel, speeds) = split_channel(text, "CH=RPM or CH=FROM..TO, such as 1=3000")?;
        let (from, to) = speeds.split_once("..").unwrap_or((speeds, speeds));
        let is_speed = |rpm| (0.0..=FASTEST_RPM).contains(&rpm);
        let rpm = |text: &str| number(text.trim_end_matches("rpm"), "a speed from 0 to 1000000 rpm", is_speed);
        Ok(Self { channel, from_rpm: rpm(from)?, to_rpm: rpm(to)? })
    }
}

impl Tacho {
    pub(super) fn shaft(self, run_s: Option<f64>) -> Result<Shaft, Usage> {
        match run_s {
            _ if self.from_rpm == self.to_rpm => Ok(Shaft::steady(self.to_rpm)),
            Some(run_s) => Ok(Shaft::ramp(self.from_rpm, self.to_rpm, run_s)),
            None => Err(Usage(format!("the ramp of --tacho {} needs `--duration SECONDS`", self.channel))),
        }
    }
}

/// A shaft that is at angle 0 at time 0, changes its speed evenly, and then holds it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shaft {
    from_hz: f64,
    to_hz: f64,
    ramp_s: f64,
}

impl Shaft {
    pub(crate) fn steady(speed_rpm: f64) -> Self {
        Self::ramp(speed_rpm, speed_rpm, 0.0)
    }

    pub(crate) fn ramp(from_rpm: f64, to_rpm: f64, ramp_s: f64) -> Self {
        Self { from_hz: from_rpm / 60.0, to_hz: to_rpm / 60.0, ramp_s }
    }

    /// A shaft that turns `ratio` times for each turn of this one.
    pub(super) fn geared(self, ratio: f64) -> Self {
        Self { from_hz: self.from_hz * ratio, to_hz: self.to_hz * ratio, ..self }
    }

    pub(super) fn fastest_hz(self) -> f64 {
        self.from_hz.max(self.to_hz)
    }

    pub(crate) fn speed_hz(self, time_s: f64) -> f64 {
        if time_s < self.ramp_s {
            self.from_hz + (self.to_hz - self.from_hz) * time_s / self.ramp_s
        } else {
            self.to_hz
        }
    }

    /// The turns made by `time_s`.
    pub(crate) fn revolutions(self, time_s: f64) -> f64 {
        let ramping_s = time_s.min(self.ramp_s);
        self.from_hz.midpoint(self.speed_hz(ramping_s)) * ramping_s + self.to_hz * (time_s - ramping_s)
    }

    /// When the shaft has made so many turns; `None` if it stops before.
    pub(crate) fn time_s(self, revolutions: f64) -> Option<f64> {
        let in_ramp = self.revolutions(self.ramp_s);
        if revolutions <= 0.0 {
            Some(0.0)
        } else if revolutions > in_ramp {
            (self.to_hz > 0.0).then(|| self.ramp_s + (revolutions - in_ramp) / self.to_hz)
        } else {
            let gain = (self.to_hz - self.from_hz) / self.ramp_s;
            let speed_hz = (self.from_hz.powi(2) + 2.0 * gain * revolutions).max(0.0).sqrt();
            Some(revolutions / self.from_hz.midpoint(speed_hz))
        }
    }
}
