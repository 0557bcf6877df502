#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]
#![warn(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

#[macro_use]
mod macros;

mod encoding;
mod group;
mod handle;
mod image;
pub mod table;

pub mod cm4810;
pub mod mk11;
pub mod mk22;
pub mod mk32;
pub mod vib8;
pub mod vibrobit;

pub use encoding::{Byte, Encoding, Text};
pub use handle::{Address, Command, Device, ReadOnly, ReadWrite, Readable, Register, Rights, Writable, WriteOnly};
pub use image::Image;

/// Keeps the traits of this crate closed, so that they can grow.
#[allow(unnameable_types, reason = "that is the seal")]
mod sealed {
    pub trait Sealed {}
}

/// Why bytes could not be read, written or reordered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// The module has nothing at this address.
    #[error("no register at {0}")]
    Unmapped(Address),
    /// A transfer holds one word of the 32-bit value at this address, so its words cannot be swapped.
    #[error("the transfer holds only half of the 32-bit value at {0}")]
    SplitValue(Address),
    /// A buffer or a text does not fit the register.
    #[error("the register takes {expected} bytes, not {found}")]
    Length {
        /// What the register takes.
        expected: usize,
        /// What came.
        found: usize,
    },
}
