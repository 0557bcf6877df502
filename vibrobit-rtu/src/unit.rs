//! Addresses on a line.

use core::fmt;

/// A server's address.
///
/// The standard gives servers on a serial line 1 to 247. Higher numbers are allowed here, because TCP uses 255 and some
/// devices ship with one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct Unit(u8);

impl Unit {
    /// Every server on a serial line; none replies. Over TCP, 0 is an address like any other.
    pub const BROADCAST: Self = Self(0);

    /// The server at `address`.
    pub const fn new(address: u8) -> Self {
        Self(address)
    }

    /// The number on the wire.
    pub const fn get(self) -> u8 {
        self.0
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
