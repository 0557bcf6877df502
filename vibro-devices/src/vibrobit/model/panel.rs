//! What the front panel shows.

use core::fmt;

use vibrobit_regs::vibrobit::DisplayFormat;

use super::{Kind, Model};

/// The colour of the 'Ok' LED.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum OkLed {
    /// The module protects the machine.
    Green,
    /// It measures, but its logic outputs are blocked.
    Yellow,
    /// It has lost settings and does nothing.
    Red,
}

impl<K: Kind, S> Model<K, S> {
    /// The colour of the 'Ok' LED.
    pub const fn ok_led(&self) -> OkLed {
        if self.shared.has_lost_settings() {
            OkLed::Red
        } else if self.shared.is_blocked() {
            OkLed::Yellow
        } else {
            OkLed::Green
        }
    }
}

/// A number on a display. One that does not fit shows as the nearest that does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Readout {
    digits: Option<i16>,
    decimals: u8,
}

impl Readout {
    /// The most that four digits hold.
    pub(crate) const FOUR_DIGITS: f32 = 9999.0;

    pub(crate) fn new(value: f32, format: DisplayFormat) -> Self {
        Self::up_to(value, format, Self::FOUR_DIGITS)
    }

    /// On a display whose digits end at `highest`.
    pub(crate) fn up_to(value: f32, format: DisplayFormat, highest: f32) -> Self {
        let (decimals, digits, lowest) = Self::scaled(value, format);
        Self { digits: (!value.is_nan()).then(|| digits.clamp(lowest, highest) as i16), decimals }
    }

    #[cfg(any(feature = "mk22", feature = "mk32"))]
    pub(crate) fn fits(value: f32, format: DisplayFormat, highest: f32) -> bool {
        let (_, digits, lowest) = Self::scaled(value, format);
        (lowest..=highest).contains(&digits)
    }

    /// The decimals of `format`, the value without its point, and the least that there is room for.
    fn scaled(value: f32, format: DisplayFormat) -> (u8, f32, f32) {
        let (decimals, scale, lowest) = match format {
            DisplayFormat::ThreeDecimals => (3, 1000.0, 0.0),
            DisplayFormat::TwoDecimals => (2, 100.0, -999.0),
            DisplayFormat::OneDecimal => (1, 10.0, -999.0),
            _ => (0, 1.0, -999.0),
        };
        (decimals, libm::roundf(value * scale), lowest)
    }

    /// The number without its point, from -999 to 9999, or to 19,999 on an MK22's LCD; `None`
    /// for what is not a number, shown as dashes.
    pub const fn digits(self) -> Option<i16> {
        self.digits
    }

    /// How many digits follow the point.
    pub const fn decimals(self) -> u8 {
        self.decimals
    }
}

impl fmt::Display for Readout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(digits) = self.digits else { return f.write_str("----") };
        let (sign, size, scale) = (if digits < 0 { "-" } else { "" }, digits.abs(), 10_i16.pow(self.decimals.into()));
        match usize::from(self.decimals) {
            0 => write!(f, "{digits}"),
            decimals => write!(f, "{sign}{}.{:0decimals$}", size / scale, size % scale),
        }
    }
}
