//! What the words above a table say: names, units and the sample rate.

use super::cell;
use crate::recording::Unit;
use crate::recording::unit::seconds_in;

#[derive(Clone, Debug, Default)]
pub(super) struct Heading {
    /// As written: `Accel X [m/s²]`.
    pub(super) full: String,
    /// Without the unit: `Accel X`.
    pub(super) name: String,
    pub(super) unit: Option<String>,
}

impl Heading {
    pub(super) fn parse(cell: &str) -> Self {
        let full = cell.replace("\"\"", "\"").split_whitespace().collect::<Vec<_>>().join(" ");
        let (name, unit) = match split_unit(&full) {
            Some((name, unit)) => (name.trim_end_matches([' ', ',', '/', '_']), Some(unit.trim().to_owned())),
            None => (full.as_str(), None),
        };
        Self { name: name.strip_suffix(" in").unwrap_or(name).to_owned(), unit, full }
    }

    /// The seconds in the column's unit, if that is one of time.
    pub(super) fn seconds(&self) -> Option<f64> {
        self.unit.as_deref().and_then(seconds_in)
    }

    pub(super) fn is_time(&self) -> bool {
        is_time_name(&self.name) && !self.has_signal_unit() || self.seconds().is_some()
    }

    pub(super) fn has_signal_unit(&self) -> bool {
        self.unit.as_deref().is_some_and(|unit| unit.parse::<Unit>().is_ok())
    }
}

/// `x [g]`, `x (g)`, `x, g`, `x / g`, `x in g`, `x_g` or a bare `g`.
fn split_unit(heading: &str) -> Option<(&str, &str)> {
    if let Some(open) = heading.strip_suffix([']', ')']).and_then(|open| open.rsplit_once(['[', '('])) {
        return Some(open);
    }
    let cuts = heading.match_indices([' ', ',', '/', '_']).map(|(at, _)| at + 1);
    // A lone V, S or H after a name is as likely a direction as a unit.
    let is_sure = |&(name, unit): &(&str, &str)| match unit.to_lowercase().as_str() {
        "v" | "в" => name.ends_with(", ") || name.ends_with("/ ") || name.is_empty() && unit == "V",
        _ if seconds_in(unit).is_some() => {
            is_time_name(name.trim_end_matches(" in ")) || name.is_empty() && !["h", "min"].contains(&unit)
        }
        _ => unit.parse::<Unit>().is_ok(),
    };
    [0].into_iter().chain(cuts).map(|at| heading.split_at(at)).find(is_sure)
}

/// Whether a cell of a row under the names is a unit, such as `g` or `[Pa]`.
pub(super) fn is_unit(cell: &str) -> bool {
    let bare = bare_unit(cell);
    bare.len() < cell.len() || seconds_in(bare).is_some() || bare.parse::<Unit>().is_ok()
}

pub(super) fn bare_unit(cell: &str) -> &str {
    cell.strip_prefix(['[', '(']).and_then(|cell| cell.strip_suffix([']', ')'])).unwrap_or(cell).trim()
}

fn letters(name: &str) -> String {
    name.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect()
}

pub(in crate::recording) fn is_time_name(name: &str) -> bool {
    const NAMES: [&str; 13] = [
        "t",
        "time",
        "times",
        "timestamp",
        "datetime",
        "elapsed",
        "elapsedtime",
        "zeit",
        "temps",
        "tiempo",
        "tempo",
        "время",
        "时间",
    ];
    NAMES.contains(&letters(name).as_str())
}

/// A bare `rate` is left out: well-known data sets give the shaft's speed under that name.
pub(in crate::recording) fn is_rate_name(name: &str) -> bool {
    const NAMES: [&str; 9] = [
        "fs",
        "sr",
        "samplerate",
        "samplingrate",
        "samplefrequency",
        "samplingfrequency",
        "abtastrate",
        "abtastfrequenz",
        "частотадискретизации",
    ];
    let letters = letters(name);
    NAMES.contains(&letters.trim_end_matches("hz").trim_end_matches("гц"))
}

/// The rate in a line such as `Sample rate: 25600 Hz` or `fs [kHz];25,6`.
pub(super) fn stated_rate(line: &str) -> Option<f64> {
    let line = line.to_lowercase();
    let (name, rest) = line.split_at(line.find(|c: char| c.is_ascii_digit())?);
    let (digits, unit) = rest.split_at(rest.find(|c: char| !"0123456789.,e+".contains(c)).unwrap_or(rest.len()));
    let (digits, unit) = (digits.trim_end_matches(','), letters(unit));
    let in_khz = name.contains("khz") || unit == "khz";
    // 25,600 may be either of two rates.
    let is_grouped = digits.rfind(['.', ',']).is_some_and(|mark| mark <= 3 && digits.len() - mark == 4);
    let is_clear = in_khz || !is_grouped && ["", "hz", "гц", "sps", "ss"].contains(&unit.as_str());
    let rate = cell::number(digits).filter(|_| is_clear && is_rate_name(&name.replace("khz", "")))?;
    Some(if in_khz { rate * 1e3 } else { rate })
}
