//! Bytes and time: what joins a state machine to the world.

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
