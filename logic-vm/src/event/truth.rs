//! Three-valued logic, as section 1.7 of the manual defines it.

use core::fmt;
use core::ops::{BitAnd, BitOr, Not};

/// The state of a flag or of an event. `&` and `|` ignore an operand that is [`Z`](Self::Z).
///
/// This is not Kleene's logic: `True & Z` is `True`, so an event can be active while one of its channels is broken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Truth {
    /// The condition does not hold.
    False,
    /// The condition holds.
    True,
    /// Undefined: the channel is faulty, or the check is switched off.
    Z,
}

impl From<bool> for Truth {
    fn from(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }
}

impl Not for Truth {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::False => Self::True,
            Self::True => Self::False,
            Self::Z => Self::Z,
        }
    }
}

impl BitAnd for Truth {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        match (self, other) {
            (Self::Z, value) | (value, Self::Z) => value,
            (Self::True, Self::True) => Self::True,
            _ => Self::False,
        }
    }
}

impl BitOr for Truth {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        !(!self & !other)
    }
}

/// `0`, `1` or `Z`.
impl fmt::Display for Truth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::False => "0",
            Self::True => "1",
            Self::Z => "Z",
        })
    }
}
