//! The sum of a channel's sources, as its terminal sees it through an ideal sensor.

use std::f64::consts::TAU;

use miette::Result;

use super::source::Tone;
use super::{Feed, Playback, Shaft};
use crate::output::{self, Usage};
use crate::recording::{Extent, Quantity, Unit};

/// Integration stops gaining below this frequency, so that a shaft may start from rest.
const SLOWEST_HZ: f64 = 0.1;

/// An ideal sensor and the input that it is wired to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sensor {
    /// [`Unit::MA`] or [`Unit::V`].
    pub(crate) terminal: Unit,
    /// The terminal value of a machine at rest.
    pub(crate) bias: f64,
    /// Terminal units for one of what the channel measures, such as `(0.1, Unit::MM_S)`.
    pub(crate) sensitivity: Option<(f64, Unit)>,
    /// The input's shunt, if it takes both current and voltage.
    pub(crate) volts_per_ma: Option<f64>,
}

/// The way from a source to the terminal: differentiate so many times (integrate, if negative), then scale.
#[derive(Clone, Copy)]
struct Path {
    derivatives: i32,
    gain: f64,
}

impl Sensor {
    fn path(&self, unit: Unit) -> Result<Path, String> {
        let ohms = self.volts_per_ma.map(|volts| volts / Unit::MA.si);
        let electrical = |factor: f64| Path { derivatives: 0, gain: unit.si * factor / self.terminal.si };
        let measured = self.sensitivity.and_then(|(gain, per)| Some((gain / per.si, per.quantity.derivative()?)));
        match (unit.quantity.derivative(), measured, ohms) {
            (Some(from), Some((gain, to)), _) => Ok(Path { derivatives: to - from, gain: gain * unit.si }),
            (Some(_), None, _) => Err(format!(
                "is not set up to measure vibration or displacement, so it cannot take {unit}: give the input in {}, \
                 or set the channel's quantity and range with --config",
                self.terminal
            )),
            _ if unit.quantity == self.terminal.quantity => Ok(electrical(1.0)),
            (None, _, Some(ohms)) => {
                Ok(electrical(if unit.quantity == Quantity::Current { ohms } else { ohms.recip() }))
            }
            (None, _, None) => Err(format!("has an input for {}, so it cannot take {unit}", self.terminal)),
        }
    }
}

/// The terminal values of one channel.
pub(crate) struct Stream {
    rate_hz: f64,
    next_sample: u64,
    level: f64,
    tones: Vec<(Tone, Shaft, Path)>,
    playbacks: Vec<(Playback, f64)>,
    scratch: Vec<f64>,
}

impl Stream {
    pub(super) fn new<'a>(
        channel: usize,
        feeds: impl Iterator<Item = &'a Feed>,
        rate_hz: f64,
        sensor: &Sensor,
        run_s: Option<f64>,
    ) -> Result<Self> {
        let refuse = |problem: String| Usage(format!("channel {channel} {problem}"));
        let (mut level, mut tones, mut playbacks) = (0.0, Vec::new(), Vec::new());
        let (mut has_sensor, mut has_own_level) = (false, false);
        for feed in feeds {
            let unit = match feed {
                Feed::Dc(amount) | Feed::Tone(Tone { peak: amount, .. }, _) => amount.unit,
                Feed::Recording(recording) => recording.unit,
            };
            let path = sensor.path(unit).map_err(refuse)?;
            has_sensor |= unit.quantity.derivative().is_some();
            match feed {
                Feed::Dc(_) if path.derivatives != 0 => {
                    return Err(refuse(format!("measures another quantity, so it cannot take a steady {unit}")).into());
                }
                Feed::Dc(amount) => {
                    level += amount.value * path.gain;
                    has_own_level = true;
                }
                Feed::Tone(tone, shaft) => {
                    if shaft.fastest_hz() >= rate_hz / 2.0 {
                        let limit = rate_hz / 2.0;
                        output::warning(format_args!("channel {channel} sees no sine of {limit} Hz or more"));
                    }
                    tones.push((*tone, *shaft, path));
                }
                Feed::Recording(recording) => {
                    // A log of a 4-20 mA loop holds the bias already; an AC-coupled recording does not.
                    let Extent { min, max, .. } = recording.extent;
                    has_own_level |= min >= 0.0 || max <= 0.0;
                    let looped = run_s.is_none_or(|run_s| run_s > recording.duration_s());
                    playbacks.push((Playback::new(recording.clone(), path.derivatives, rate_hz, looped)?, path.gain));
                }
            }
        }
        if has_sensor || !has_own_level {
            level += sensor.bias;
        }
        Ok(Self { rate_hz, next_sample: 0, level, tones, playbacks, scratch: Vec::new() })
    }

    /// Passes over `samples` values without computing them.
    pub(crate) fn skip(&mut self, samples: usize) {
        self.next_sample += samples as u64;
        self.playbacks.iter_mut().for_each(|(playback, _)| playback.skip(samples));
    }

    /// Fills `block` with the next values. It fails only if a recording can no longer be read.
    pub(crate) fn fill(&mut self, block: &mut [f64]) -> Result<()> {
        block.fill(self.level);
        for &(Tone { peak, phase_deg }, shaft, Path { derivatives, gain }) in &self.tones {
            // Each derivative of a sine leads by a quarter turn.
            let lead = f64::from(derivatives) / 4.0 - phase_deg / 360.0;
            for (value, sample) in block.iter_mut().zip(self.next_sample..) {
                let time_s = sample as f64 / self.rate_hz;
                let hz = shaft.speed_hz(time_s);
                if hz < self.rate_hz / 2.0 {
                    let amplitude = peak.value * gain * (TAU * hz.max(SLOWEST_HZ)).powi(derivatives);
                    *value += amplitude * (TAU * (shaft.revolutions(time_s).fract() + lead)).cos();
                }
            }
        }
        for (playback, gain) in &mut self.playbacks {
            self.scratch.resize(block.len(), 0.0);
            playback.fill(&mut self.scratch)?;
            for (value, sample) in block.iter_mut().zip(&self.scratch) {
                *value += sample * *gain;
            }
        }
        self.next_sample += block.len() as u64;
        Ok(())
    }
}
