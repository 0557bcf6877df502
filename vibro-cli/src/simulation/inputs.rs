//! The current loops at the inputs of a Vibrobit module, each with an ideal sensor.

use miette::Result;

use super::wiring::Terminal;
use crate::output::{self, Usage};
use crate::recording::Unit;
use crate::signal::{Sensor, Signals};

/// What a channel's range of current stands for.
#[derive(Clone, Copy)]
pub(super) enum Scale {
    /// Nothing that a sensor could be made for.
    Electrical,
    /// These two values of the channel's unit. A position of zero is wherever that puts it.
    Position([f32; 2]),
    /// A swing of this much about its middle, in the channel's unit or else in this one.
    Swing(f64, Unit),
}

/// What the settings say about one input.
pub(super) struct Loop {
    pub(super) currents_ma: [f32; 2],
    pub(super) volts_per_ma: f32,
    /// The channel's unit, as the user has written it.
    pub(super) unit: String,
    pub(super) scale: Scale,
    /// The settings that would make it take a physical unit.
    pub(super) needs: String,
    /// The setting that keeps it off, if one does.
    pub(super) off_by: Option<String>,
}

impl Loop {
    fn sensor(&self) -> Sensor {
        let [low_ma, high_ma] = self.currents_ma.map(f64::from);
        let named = self.unit.parse().ok().filter(|unit: &Unit| unit.quantity.derivative().is_some());
        let span = match self.scale {
            Scale::Electrical => None,
            Scale::Position([min, max]) => named.map(|unit| (f64::from(max) - f64::from(min), unit)),
            Scale::Swing(span, usual) => Some((span, named.unwrap_or(usual))),
        };
        let sensitivity =
            span.map(|(span, unit)| ((high_ma - low_ma) / span, unit)).filter(|(gain, _)| gain.is_finite());
        let bias = match (self.scale, sensitivity) {
            (Scale::Position([min, _]), Some((gain, _))) => low_ma - gain * f64::from(min),
            _ => f64::midpoint(low_ma, high_ma),
        };
        Sensor { terminal: Unit::MA, bias, sensitivity, volts_per_ma: Some(self.volts_per_ma.into()) }
    }
}

/// A module's ADC.
#[derive(Clone, Copy)]
pub(super) struct Adc {
    pub(super) rate_hz: u32,
    pub(super) volts: f64,
    pub(super) code_at_volts: fn(f32) -> u16,
}

pub(super) struct Inputs {
    adc: Adc,
    /// Each with its volts per milliampere.
    terminals: Vec<(Terminal, f64)>,
}

impl Inputs {
    pub(super) fn open(signals: &Signals, adc: Adc, loops: impl Iterator<Item = Loop>) -> Result<Self> {
        let mut terminals = Vec::new();
        for (number, input) in (1..).zip(loops) {
            let (sensor, volts_per_ma) = (input.sensor(), f64::from(input.volts_per_ma));
            let stream = signals.stream(number, adc.rate_hz.into(), &sensor).map_err(|error| {
                if sensor.sensitivity.is_some() { error } else { Usage(format!("{error} ({})", input.needs)).into() }
            })?;
            if let Some(switch) = input.off_by.filter(|_| signals.has_input(number)) {
                output::warning(format_args!("channel {number} has an input, but {switch} is off"));
            }
            terminals.push((Terminal::new(number, stream, 0.0..=adc.volts / volts_per_ma), volts_per_ma));
        }
        Ok(Self { adc, terminals })
    }

    /// Samples the next `frames`, which begin at `time_s`.
    pub(super) fn fill<const CHANNELS: usize>(&mut self, frames: &mut [[u16; CHANNELS]], time_s: f64) -> Result<()> {
        for (index, (terminal, volts_per_ma)) in self.terminals.iter_mut().enumerate() {
            let currents_ma = terminal.take(frames.len(), time_s)?;
            for (frame, current_ma) in frames.iter_mut().zip(currents_ma) {
                frame[index] = (self.adc.code_at_volts)((current_ma * *volts_per_ma) as f32);
            }
        }
        Ok(())
    }
}
