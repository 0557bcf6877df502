//! Bytes and time: what joins a state machine to the world.
//!
//! | Transport | Over | Feature |
//! |---|---|---|
//! | `BlockingIo` | `embedded-io` and a clock | `embedded-io` |
//! | `AsyncIo` | `embedded-io-async` and a clock | `embedded-io-async` |
//! | `Tcp` | `std::net` | `std` |
//! | `Serial` | `serialport` | `serialport` |
//! | `TokioIo` | Any of Tokio's streams | `tokio` |

#[cfg(feature = "embedded-io-async")]
mod async_io;
#[cfg(feature = "embedded-io")]
mod blocking_io;
#[cfg(feature = "std")]
mod host;
#[cfg(feature = "serialport")]
mod serial;
#[cfg(feature = "tokio")]
mod tokio_io;

#[cfg(feature = "embedded-io-async")]
pub use async_io::{AsyncClock, AsyncIo};
#[cfg(feature = "embedded-io")]
pub use blocking_io::BlockingIo;
#[cfg(feature = "std")]
pub use host::Tcp;
#[cfg(feature = "serialport")]
pub use serial::Serial;
#[cfg(feature = "tokio")]
pub use tokio_io::TokioIo;

use crate::Instant;

/// Bytes taken from a transport at once: the standard's longest frame.
pub(crate) const CHUNK_LEN: usize = 260;

/// A stream of bytes in both directions, with a clock.
#[allow(async_fn_in_trait, reason = "the futures are `Send` whenever the transport is")]
pub trait Transport {
    /// What can go wrong. The end of the stream is an error too.
    type Error: core::error::Error + 'static;

    /// The time, which never runs backwards.
    fn now(&self) -> Instant;

    /// Returns at `deadline`.
    async fn sleep_until(&mut self, deadline: Instant);

    /// Sends all of `bytes`.
    async fn send(&mut self, bytes: &[u8]) -> Result<(), Self::Error>;

    /// Waits for bytes and returns how many it put into `buffer`, or 0 if there were none by `deadline`.
    ///
    /// Bytes that are waiting are returned even after the deadline, and dropping the future loses none.
    async fn receive(&mut self, deadline: Instant, buffer: &mut [u8]) -> Result<usize, Self::Error>;
}

/// The failure of an `embedded-io` port.
#[cfg(any(feature = "embedded-io", feature = "embedded-io-async"))]
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error<E> {
    /// The port's own error.
    #[error(transparent)]
    Port(E),
    /// The stream has ended.
    #[error("the other end closed the stream")]
    Closed,
}

#[cfg(any(feature = "embedded-io", feature = "embedded-io-async"))]
impl<E> Error<E> {
    /// To `embedded-io`, a read or write of nothing is the end of the stream.
    fn check(transferred: Result<usize, E>) -> Result<usize, Self> {
        match transferred {
            Ok(0) => Err(Self::Closed),
            other => other.map_err(Self::Port),
        }
    }
}
