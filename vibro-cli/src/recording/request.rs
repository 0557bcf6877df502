//! What the user said of a recording, set against what the file says.

use std::fmt::Write;
use std::ops::RangeInclusive;

use super::error::quoted;
use super::{Channel, Error, Result, Unit};

const RATES_HZ: RangeInclusive<f64> = 1e-4..=1e7;

/// The settings that a file may leave open.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// A name, or a number from 1.
    pub(crate) column: Option<String>,
    pub(crate) rate_hz: Option<f64>,
    pub(crate) unit: Option<Unit>,
    /// Multiplies every sample.
    pub(crate) scale: Option<f64>,
    pub(crate) spelling: Spelling,
}

/// How the user writes an option, so that messages can too.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Spelling {
    /// `--rate HZ`
    #[default]
    Flag,
    /// `,rate=HZ`
    Key,
}

/// Parses a sample rate, with or without `Hz` or `kHz`.
pub(crate) fn parse_rate(text: &str) -> Result<f64, String> {
    let lower = text.to_ascii_lowercase();
    let number = lower.strip_suffix("hz").unwrap_or(&lower);
    let (number, factor) = number.strip_suffix('k').map_or((number, 1.0), |number| (number, 1e3));
    (number.trim().parse().ok().map(|rate: f64| rate * factor).filter(|rate| RATES_HZ.contains(rate)))
        .ok_or_else(|| format!("expected a sample rate from 0.0001 Hz to 10 MHz, got `{text}`"))
}

pub(crate) fn parse_scale(text: &str) -> Result<f64, String> {
    (text.parse().ok().filter(|scale: &f64| scale.is_normal()))
        .ok_or_else(|| format!("expected a factor other than 0, got `{text}`"))
}

/// One of a file's channels, as the user may name it.
pub(super) struct Choice {
    pub(super) number: usize,
    /// The full name first, then shorter forms of it.
    pub(super) names: Vec<String>,
    /// The first value of a column, by which one without a name can be known.
    pub(super) example: Option<String>,
}

impl Choice {
    pub(super) fn new(number: usize, names: Vec<String>) -> Self {
        Self { number, names, example: None }
    }
}

/// The options of one opening, and the notes for the user that it gives rise to.
pub(super) struct Request<'a> {
    options: &'a Options,
    notes: Vec<String>,
}

impl<'a> Request<'a> {
    pub(super) fn new(options: &'a Options) -> Self {
        Self { options, notes: Vec::new() }
    }

    pub(super) fn note(&mut self, note: String) {
        self.notes.push(note);
    }

    pub(super) fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(super) fn scale(&self) -> f64 {
        self.options.scale.unwrap_or(1.0)
    }

    pub(super) fn has_scale(&self) -> bool {
        self.options.scale.is_some()
    }

    pub(super) fn has_rate(&self) -> bool {
        self.options.rate_hz.is_some()
    }

    pub(super) fn option(&self, name: &str, value: &str) -> String {
        match self.options.spelling {
            Spelling::Flag => format!("`--{name} {value}`"),
            Spelling::Key => format!("`,{name}={value}`"),
        }
    }

    /// The index in `choices` of the channel that the user named, or of the only one.
    pub(super) fn choose(&self, choices: &[Choice]) -> Result<usize> {
        let problem = match self.options.column.as_deref().map(str::trim) {
            None if choices.len() == 1 => return Ok(0),
            None => format!("the file has {} channels", choices.len()),
            Some(wanted) => {
                let lower = wanted.to_lowercase();
                let tests: [&dyn Fn(&Choice) -> bool; 3] = [
                    &|choice| wanted.parse() == Ok(choice.number),
                    &|choice| choice.names.first().is_some_and(|name| name == wanted),
                    &|choice| choice.names.iter().any(|name| name.to_lowercase() == lower),
                ];
                let matches = tests.map(|test| (0..choices.len()).filter(|&i| test(&choices[i])).collect::<Vec<_>>());
                match matches.iter().find(|found| !found.is_empty()).map(Vec::as_slice) {
                    Some(&[only]) => return Ok(only),
                    Some(_) => format!("several channels are named {}", quoted(wanted)),
                    None => format!("no channel is {}", quoted(wanted)),
                }
            }
        };
        let option = self.option("column", "C");
        Err(Error::Unsettled(format!("{problem}; choose with {option}, by number or name:{}", list(choices))))
    }

    /// Passes on the rate that a time column gives. An uneven one is fatal unless the user has set the rate.
    pub(super) fn excuse(&mut self, rate_hz: Result<f64>) -> Result<Option<f64>> {
        match rate_hz {
            Ok(rate_hz) => Ok(Some(rate_hz)),
            Err(error) if self.has_rate() => {
                self.note(format!("{error}; the samples are taken as evenly spaced"));
                Ok(None)
            }
            Err(error) => {
                let option = self.option("rate", "HZ");
                Err(Error::invalid(format!("{error}; {option} takes the samples as evenly spaced all the same")))
            }
        }
    }

    /// The rate and the unit. The user's word overrides the file's, but never in silence.
    pub(super) fn settle(&mut self, channel: &Channel) -> Result<(f64, Unit)> {
        let mut open = Vec::new();
        let stated_rate = channel.rate_hz.filter(|rate| RATES_HZ.contains(rate));
        let rate_hz = self.options.rate_hz.or(stated_rate);
        match (rate_hz, channel.rate_hz) {
            (Some(used), Some(stated)) if (used / stated - 1.0).abs() > 1e-3 => {
                self.note(format!("the file gives a rate of {stated} Hz; {used} Hz is used, as asked"));
            }
            (Some(_), _) => {}
            (None, stated) => {
                let stated = stated.map_or("no sample rate".into(), |rate| format!("a sample rate of {rate:e} Hz"));
                open.push(format!("the file gives {stated}: add {}", self.option("rate", "HZ")));
            }
        }
        let stated_unit = channel.unit.as_deref().and_then(|unit| unit.parse().ok());
        let unit = self.options.unit.or(stated_unit);
        match (unit, channel.unit.as_deref()) {
            (Some(used), Some(stated)) if unit != stated_unit && !self.has_scale() => {
                self.note(format!("the file gives the unit {}; the numbers are taken as {used}", quoted(stated)));
            }
            (Some(_), _) => {}
            (None, stated) => {
                let stated = stated.map_or("no unit".into(), |unit| format!("the unknown unit {}", quoted(unit)));
                open.push(format!(
                    "the file gives {stated}: add {}, one of {}",
                    self.option("unit", "U"),
                    Unit::choices()
                ));
            }
        }
        rate_hz.zip(unit).ok_or_else(|| Error::Unsettled(open.join("\n")))
    }
}

fn list(choices: &[Choice]) -> String {
    const SHOWN: usize = 40;
    let mut list = String::new();
    for Choice { number, names, example } in choices.iter().take(SHOWN) {
        let example = || example.as_ref().map(|example| format!("begins with {}", quoted(example)));
        let _ = write!(
            list,
            "\n{number:>3}  {}",
            names.first().map(|name| quoted(name)).or_else(example).unwrap_or_default()
        );
    }
    if choices.len() > SHOWN {
        let _ = write!(list, "\n     and {} more", choices.len() - SHOWN);
    }
    list
}
