#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]
#![warn(clippy::expect_used, clippy::indexing_slicing, clippy::panic, clippy::unwrap_used)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

pub mod blocking;
mod buffer;
pub mod can;
pub mod client;
#[cfg(feature = "tokio")]
pub mod codec;
mod dialect;
pub mod link;
#[cfg(feature = "alloc")]
pub mod loopback;
pub mod pdu;
pub mod rtu;
pub mod server;
pub mod tcp;
mod time;
pub mod transport;
mod unit;

pub use buffer::NoRoom;
pub use dialect::{Dialect, WordOrder};
pub use time::Instant;
pub use unit::Unit;
