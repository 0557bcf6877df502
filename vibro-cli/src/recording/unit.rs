//! Units, as the command line and files spell them.

use std::fmt;
use std::str::FromStr;

/// What a unit measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    Acceleration,
    Velocity,
    Displacement,
    Current,
    Voltage,
}

impl Quantity {
    /// How often displacement is differentiated to give this quantity; `None` for an electrical one.
    pub(crate) fn derivative(self) -> Option<i32> {
        match self {
            Self::Displacement => Some(0),
            Self::Velocity => Some(1),
            Self::Acceleration => Some(2),
            Self::Current | Self::Voltage => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    symbol: &'static str,
    pub(crate) quantity: Quantity,
    /// The size of one unit in metres, seconds, amperes and volts.
    pub(crate) si: f64,
}

impl Unit {
    pub(crate) const G: Self = Self::new("g", Quantity::Acceleration, 9.806_65);
    pub(crate) const M_S2: Self = Self::new("m/s2", Quantity::Acceleration, 1.0);
    pub(crate) const MM_S: Self = Self::new("mm/s", Quantity::Velocity, 1e-3);
    pub(crate) const UM: Self = Self::new("um", Quantity::Displacement, 1e-6);
    pub(crate) const MM: Self = Self::new("mm", Quantity::Displacement, 1e-3);
    pub(crate) const MA: Self = Self::new("mA", Quantity::Current, 1e-3);
    pub(crate) const V: Self = Self::new("V", Quantity::Voltage, 1.0);

    /// Each unit with its other spellings, in lower case.
    const ALL: [(Self, &[&str]); 13] = [
        (Self::G, &["gs", "g's", "gn"]),
        (Self::new("mg", Quantity::Acceleration, 9.806_65e-3), &[]),
        (Self::M_S2, &["m/s/s", "ms-2", "mps2", "m/sec2", "м/с2"]),
        (Self::new("mm/s2", Quantity::Acceleration, 1e-3), &["мм/с2"]),
        (Self::MM_S, &["mm/sec", "mmps", "мм/с"]),
        (Self::new("m/s", Quantity::Velocity, 1.0), &["м/с"]),
        (Self::new("in/s", Quantity::Velocity, 0.0254), &["ips", "in/sec"]),
        (Self::UM, &["micron", "microns", "мкм"]),
        (Self::MM, &["мм"]),
        (Self::new("mil", Quantity::Displacement, 25.4e-6), &["mils"]),
        (Self::MA, &["ма"]),
        (Self::V, &["volt", "volts", "в"]),
        (Self::new("mV", Quantity::Voltage, 1e-3), &["мв"]),
    ];

    const fn new(symbol: &'static str, quantity: Quantity, si: f64) -> Self {
        Self { symbol, quantity, si }
    }

    /// Every symbol, for a message.
    pub(super) fn choices() -> String {
        Self::ALL.map(|(unit, _)| unit.symbol).join(", ")
    }
}

impl FromStr for Unit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let plain = plain(text);
        (Self::ALL.iter())
            .find(|(unit, others)| unit.symbol.eq_ignore_ascii_case(&plain) || others.contains(&plain.as_str()))
            .map(|&(unit, _)| unit)
            .ok_or_else(|| format!("expected a unit ({}), got `{text}`", Self::choices()))
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.symbol)
    }
}

/// The seconds in a unit of time.
pub(super) fn seconds_in(unit: &str) -> Option<f64> {
    match plain(unit).as_str() {
        "h" | "hours" | "ч" => Some(3600.0),
        "min" | "minutes" | "мин" => Some(60.0),
        "s" | "sec" | "secs" | "second" | "seconds" | "с" | "сек" => Some(1.0),
        "ms" | "msec" | "millis" | "milliseconds" | "мс" => Some(1e-3),
        "us" | "usec" | "micros" | "microseconds" | "мкс" => Some(1e-6),
        "ns" | "nanoseconds" => Some(1e-9),
        _ => None,
    }
}

/// Lower case, without typography: `µm/s²` and `UM/S^2` both give `um/s2`.
fn plain(text: &str) -> String {
    let plain = |c| match c {
        'µ' | 'μ' => Some('u'),
        '²' => Some('2'),
        '⁻' | '−' => Some('-'),
        '_' => Some('/'),
        ' ' | '^' | '*' | '·' => None,
        c => Some(c),
    };
    text.to_lowercase().chars().filter_map(plain).collect()
}
