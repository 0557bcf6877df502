//! From signals to what a model takes: ADC codes and edges.

use std::ops::{Range, RangeInclusive};

use miette::Result;

use crate::output;
use crate::signal::{Shaft, Stream};

/// One channel's signal at its ADC.
pub(super) struct Terminal {
    channel: usize,
    stream: Stream,
    values: Vec<f64>,
    /// What the ADC can convert, until a value beyond it has been reported.
    span: Option<RangeInclusive<f64>>,
}

impl Terminal {
    /// `span` is in the stream's unit.
    pub(super) fn new(channel: usize, stream: Stream, span: RangeInclusive<f64>) -> Self {
        Self { channel, stream, values: Vec::new(), span: Some(span) }
    }

    /// Lets `count` values pass unheard.
    pub(super) fn skip(&mut self, count: usize) {
        self.stream.skip(count);
    }

    /// The next `count` values, which begin at `time_s`. Warns once if the ADC will clip them.
    pub(super) fn take(&mut self, count: usize, time_s: f64) -> Result<&[f64]> {
        self.values.resize(count, 0.0);
        self.stream.fill(&mut self.values)?;
        if self.span.take_if(|span| !self.values.iter().all(|value| span.contains(value))).is_some() {
            output::warning(format_args!(
                "the signal on channel {} goes beyond the input's range at {time_s:.1} s, so its results are too low",
                self.channel
            ));
        }
        Ok(&self.values)
    }
}

/// The moments within `during_s` at which one of a shaft's `teeth` passes the sensor.
pub(super) fn pulses(shaft: Shaft, teeth: u16, during_s: Range<f64>) -> impl Iterator<Item = f64> {
    let teeth = f64::from(teeth.max(1));
    let passed = |time_s| (shaft.revolutions(time_s) * teeth).ceil() as u64;
    (passed(during_s.start)..passed(during_s.end)).map_while(move |tooth| shaft.time_s(tooth as f64 / teeth))
}
