#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]
#![warn(clippy::expect_used, clippy::panic, clippy::unwrap_used)]
#![warn(clippy::indexing_slicing)]

mod decoder;
mod encoder;
mod endpoint;
mod error;
mod outbox;
pub mod sim;
mod wire;

pub use decoder::{Decoder, Fragment, Fragments};
pub use encoder::Encoder;
pub use endpoint::{Config, Endpoint};
pub use error::{Error, Fault};
pub use outbox::Outbox;
pub use wire::{ControlByte, Frame, Mode};
