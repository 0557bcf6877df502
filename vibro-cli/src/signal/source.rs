//! The text of `--input CH=SOURCE`.

use std::f64::consts::SQRT_2;
use std::path::PathBuf;
use std::str::FromStr;

use crate::recording::{self, Options, Spelling, Unit};

/// Larger numbers are slips, and their products would overflow.
const LARGEST: f64 = 1e9;

#[derive(Clone, Debug)]
pub(crate) struct Input {
    pub(super) channel: usize,
    pub(super) source: Source,
}

#[derive(Clone, Debug)]
pub(super) enum Source {
    Dc(Amount),
    Tone(Tone, Pace),
    File(PathBuf, Options),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Amount {
    pub(super) value: f64,
    pub(super) unit: Unit,
}

/// `peak * cos(angle - phase)`: the phase is the lag of the crest, as the modules measure it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tone {
    pub(super) peak: Amount,
    pub(super) phase_deg: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Pace {
    Hz(f64),
    Order { order: f64, tacho: Option<usize> },
}

impl FromStr for Input {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (channel, source) = split_channel(text, "CH=SOURCE, such as 1=dc:3mA")?;
        let source = match source.split_once(':') {
            Some(("dc", level)) => Source::Dc(level.parse()?),
            Some(("sine", rest)) => {
                let fields = Fields::parse(rest, &["rms", "peak", "pp", "phase"])?;
                let hz = recording::parse_rate(&fields.head);
                let hz = hz.map_err(|_| format!("expected a frequency such as 80Hz, got `{}`", fields.head))?;
                Source::Tone(Tone::of(&fields)?, Pace::Hz(hz))
            }
            Some(("order", rest)) => {
                let fields = Fields::parse(rest, &["rms", "peak", "pp", "phase", "tacho"])?;
                let order = number(&fields.head, "an order above 0", |order| order > 0.0)?;
                let tacho = fields.get("tacho").map(parse_channel).transpose()?;
                Source::Tone(Tone::of(&fields)?, Pace::Order { order, tacho })
            }
            // One letter is a Windows drive.
            Some((kind, _)) if kind.len() > 1 && kind.bytes().all(|byte| byte.is_ascii_alphabetic()) => {
                return Err(format!("expected dc:, sine:, order: or a path, got `{kind}:`"));
            }
            _ => file(source)?,
        };
        Ok(Self { channel, source })
    }
}

fn file(text: &str) -> Result<Source, String> {
    let fields = Fields::parse(text, &["column", "rate", "unit", "scale"])?;
    let options = Options {
        column: fields.get("column").map(str::to_owned),
        rate_hz: fields.get("rate").map(recording::parse_rate).transpose()?,
        unit: fields.get("unit").map(str::parse).transpose()?,
        scale: fields.get("scale").map(recording::parse_scale).transpose()?,
        spelling: Spelling::Key,
    };
    if fields.head.is_empty() {
        return Err("expected dc:, sine:, order: or a path after the channel".into());
    }
    Ok(Source::File(fields.head.into(), options))
}

impl Tone {
    fn of(fields: &Fields) -> Result<Self, String> {
        let sizes = [("rms", SQRT_2), ("peak", 1.0), ("pp", 0.5)];
        let mut given = sizes.into_iter().filter_map(|(key, to_peak)| Some((fields.get(key)?, to_peak)));
        let (Some((size, to_peak)), None) = (given.next(), given.next()) else {
            return Err("expected one of rms=, peak= and pp=, such as rms=5mm/s".into());
        };
        let Amount { value: value @ 0.0.., unit } = size.parse()? else {
            return Err(format!("expected an amplitude of 0 or more, got `{size}`"));
        };
        let degrees = |text: &str| number(text.trim_end_matches("deg").trim_end_matches('°'), "degrees", |_| true);
        let phase_deg = fields.get("phase").map_or(Ok(0.0), degrees)?;
        Ok(Self { peak: Amount { value: value * to_peak, unit }, phase_deg })
    }
}

impl FromStr for Amount {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        // No unit begins with the e of an exponent.
        let unit_start = text.find(|c: char| c.is_alphabetic() && !matches!(c, 'e' | 'E'));
        let unit_start =
            unit_start.ok_or_else(|| format!("expected a number and a unit, such as 3mA, got `{text}`"))?;
        let (value, unit) = text.split_at(unit_start);
        Ok(Self { value: number(value, "a number before the unit", |_| true)?, unit: unit.parse()? })
    }
}

/// `HEAD,key=value,...`. A comma that no key follows belongs to the path or the value before it.
struct Fields<'a> {
    head: String,
    pairs: Vec<(&'a str, String)>,
}

impl<'a> Fields<'a> {
    fn parse(text: &'a str, keys: &[&str]) -> Result<Self, String> {
        let mut parts = text.split(',');
        let mut fields = Self { head: parts.next().unwrap_or_default().into(), pairs: Vec::new() };
        for part in parts {
            match part.split_once('=').map(|(key, value)| (key.trim(), value)) {
                Some((key, _)) if !keys.contains(&key) => {
                    return Err(format!("expected one of {}=, got `{key}=`", keys.join("=, ")));
                }
                Some((key, _)) if fields.get(key).is_some() => return Err(format!("`{key}=` is given twice")),
                Some((key, value)) => fields.pairs.push((key, value.into())),
                None => fields.pairs.last_mut().map_or(&mut fields.head, |(_, value)| value).extend([",", part]),
            }
        }
        Ok(fields)
    }

    fn get(&self, key: &str) -> Option<&str> {
        self.pairs.iter().find(|(given, _)| *given == key).map(|(_, value)| value.as_str())
    }
}

/// Splits `CH=REST`; `form` shows what was expected.
pub(super) fn split_channel<'a>(text: &'a str, form: &str) -> Result<(usize, &'a str), String> {
    let split = text.split_once('=').filter(|(channel, _)| !channel.contains([':', ',']));
    let (channel, rest) = split.ok_or_else(|| format!("expected {form}"))?;
    Ok((parse_channel(channel)?, rest))
}

fn parse_channel(text: &str) -> Result<usize, String> {
    (text.trim().trim_start_matches("ch").parse().ok().filter(|&channel| channel > 0))
        .ok_or_else(|| format!("expected a channel, counted from 1, got `{text}`"))
}

pub(super) fn parse_duration(text: &str) -> Result<f64, String> {
    number(text.strip_suffix('s').unwrap_or(text), "seconds above 0", |seconds| seconds > 0.0)
}

pub(super) fn number(text: &str, expected: &str, is_valid: impl Fn(f64) -> bool) -> Result<f64, String> {
    (text.trim().parse().ok().filter(|&number: &f64| number.abs() <= LARGEST && is_valid(number)))
        .ok_or_else(|| format!("expected {expected}, got `{text}`"))
}
