#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]
#![warn(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

pub mod cm4810;
pub mod mk11;
pub mod mk22;
pub mod mk32;
pub mod vib8;
