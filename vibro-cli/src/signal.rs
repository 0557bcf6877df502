//! What is wired to a model's terminals: the `--input` and `--tacho` arguments, turned into samples and shaft angles.

mod calculus;
mod playback;
mod resample;
mod shaft;
mod source;
mod stream;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use miette::Result;

pub(crate) use self::playback::Playback;
pub(crate) use self::shaft::{Shaft, Tacho};
pub(crate) use self::source::Input;
use self::source::{Pace, Source, Tone};
pub(crate) use self::stream::{Sensor, Stream};
use crate::output::{self, Usage};
use crate::recording::Recording;

/// The signals of a model, as the command line gives them.
#[derive(Clone, Debug, Default, clap::Args)]
pub(crate) struct SignalArgs {
    /// A signal on a channel, counted from 1; several add up
    ///
    /// SOURCE is one of
    ///   dc:3mA
    ///   sine:80Hz,rms=5mm/s[,phase=30]        or peak=, pp=
    ///   order:2,rms=40um[,phase=30][,tacho=CH]  a sine locked to a --tacho
    ///   PATH[,column=C][,rate=HZ][,unit=U][,scale=X]
    /// mA and V go straight to the terminal; g, m/s2, mm/s and um pass through an ideal sensor.
    #[arg(long = "input", value_name = "CH=SOURCE", verbatim_doc_comment)]
    pub(crate) inputs: Vec<Input>,
    /// A shaft's speed in rpm, steady or as a ramp over the run
    #[arg(long = "tacho", value_name = "CH=RPM|FROM..TO")]
    pub(crate) tachos: Vec<Tacho>,
    /// The length of the run
    #[arg(long = "duration", value_name = "SECONDS", value_parser = source::parse_duration)]
    pub(crate) duration_s: Option<f64>,
}

/// What ends a run that has no `--duration`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Until {
    /// The shortest recording, if there is one.
    RecordingEnds,
    /// Nothing: recordings loop.
    Stopped,
}

/// A source with its recording opened or its shaft found.
enum Feed {
    Dc(source::Amount),
    Tone(Tone, Shaft),
    Recording(Arc<Recording>),
}

/// The signals of one run.
pub(crate) struct Signals {
    feeds: Vec<(usize, Feed)>,
    shafts: Vec<(usize, Shaft)>,
    duration_s: Option<f64>,
}

impl SignalArgs {
    /// Opens and checks every recording, for a model with this many signal and tachometer channels.
    pub(crate) fn open(&self, channels: usize, tacho_channels: usize, until: Until) -> Result<Signals> {
        check_channels("--input", self.inputs.iter().map(|input| input.channel), channels)?;
        check_channels("--tacho", self.tachos.iter().map(|tacho| tacho.channel), tacho_channels)?;
        let mut feeds = Vec::new();
        let mut shortest_s = None;
        for Input { channel, source } in &self.inputs {
            if let Source::File(path, options) = source {
                let recording = Recording::open(path, options)?;
                shortest_s = Some(recording.duration_s().min(shortest_s.unwrap_or(f64::INFINITY)));
                feeds.push((*channel, Feed::Recording(Arc::new(recording))));
            }
        }
        let duration_s = self.duration_s.or(shortest_s.filter(|_| until == Until::RecordingEnds));
        if let (Until::RecordingEnds, Some(run_s), Some(shortest_s)) = (until, duration_s, shortest_s)
            && shortest_s < run_s
        {
            output::warning(format_args!("a recording ends after {shortest_s:.3} s and is looped to fill {run_s} s"));
        }

        let mut shafts: Vec<(usize, Shaft)> = Vec::new();
        for tacho in &self.tachos {
            if shafts.iter().any(|&(channel, _)| channel == tacho.channel) {
                return Err(Usage(format!("--tacho gives channel {} twice", tacho.channel)).into());
            }
            shafts.push((tacho.channel, tacho.shaft(duration_s)?));
        }
        for &Input { channel, ref source } in &self.inputs {
            match *source {
                Source::Dc(level) => feeds.push((channel, Feed::Dc(level))),
                Source::Tone(tone, Pace::Hz(hz)) => feeds.push((channel, Feed::Tone(tone, Shaft::steady(hz * 60.0)))),
                Source::Tone(tone, Pace::Order { order, tacho }) => {
                    feeds.push((channel, Feed::Tone(tone, driving_shaft(&shafts, channel, tacho)?.geared(order))));
                }
                Source::File(..) => {}
            }
        }
        Ok(Signals { feeds, shafts, duration_s })
    }
}

impl Signals {
    /// The length of the run, if anything sets it.
    pub(crate) fn duration_s(&self) -> Option<f64> {
        self.duration_s
    }

    /// Whether any `--input` names `channel`.
    pub(crate) fn has_input(&self, channel: usize) -> bool {
        self.feeds.iter().any(|&(fed, _)| fed == channel)
    }

    pub(crate) fn shaft(&self, channel: usize) -> Option<Shaft> {
        shaft_on(&self.shafts, channel)
    }

    /// The terminal values of `channel` at `rate_hz`, from time 0. With no input they are the sensor's bias.
    pub(crate) fn stream(&self, channel: usize, rate_hz: f64, sensor: &Sensor) -> Result<Stream> {
        let feeds = self.feeds.iter().filter(|&&(fed, _)| fed == channel).map(|(_, feed)| feed);
        Stream::new(channel, feeds, rate_hz, sensor, self.duration_s)
    }
}

fn check_channels(flag: &str, mut named: impl Iterator<Item = usize>, count: usize) -> Result<(), Usage> {
    match named.find(|&channel| channel > count) {
        Some(_) if count == 0 => Err(Usage(format!("this module takes no {flag}"))),
        Some(channel) => Err(Usage(format!("{flag} names channel {channel}, and this module has 1 to {count}"))),
        None => Ok(()),
    }
}

fn shaft_on(shafts: &[(usize, Shaft)], channel: usize) -> Option<Shaft> {
    shafts.iter().find(|&&(on, _)| on == channel).map(|&(_, shaft)| shaft)
}

/// The shaft that an `order:` source on `channel` follows: the one named, the only one, or the channel's own.
fn driving_shaft(shafts: &[(usize, Shaft)], channel: usize, named: Option<usize>) -> Result<Shaft, Usage> {
    match (named, shafts) {
        (Some(named), _) => shaft_on(shafts, named).ok_or_else(|| format!("needs `--tacho {named}=RPM`")),
        (None, []) => Err("needs a `--tacho CH=RPM`".into()),
        (None, &[(_, only)]) => Ok(only),
        (None, _) => shaft_on(shafts, channel).ok_or_else(|| "needs `,tacho=CH` to choose a shaft".into()),
    }
    .map_err(|need: String| Usage(format!("the order on channel {channel} {need}")))
}
