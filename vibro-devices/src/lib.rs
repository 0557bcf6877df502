#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]
#![warn(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

#[doc(no_inline)]
pub use {vibrobit_regs as regs, vibrobit_rtu as rtu};

pub mod driver;
pub mod model;
#[cfg(feature = "alloc")]
pub mod settings;

#[cfg(feature = "cm4810")]
pub mod cm4810;
#[cfg(feature = "mk11")]
pub mod mk11;
#[cfg(feature = "mk22")]
pub mod mk22;
#[cfg(feature = "mk32")]
pub mod mk32;
#[cfg(feature = "vib8")]
pub mod vib8;
#[cfg(any(feature = "mk11", feature = "mk22", feature = "mk32"))]
pub mod vibrobit;
