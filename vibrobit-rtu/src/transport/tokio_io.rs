//! Over Tokio.

use core::time::Duration;
use std::io;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::time;

use super::{Transport, host};
use crate::Instant;

/// One of Tokio's streams, on Tokio's clock.
#[derive(Debug)]
pub struct TokioIo<S> {
    stream: S,
    origin: time::Instant,
}

impl<S: AsyncRead + AsyncWrite + Unpin> TokioIo<S> {
    /// A transport over `stream`.
    pub fn new(stream: S) -> Self {
        Self { stream, origin: time::Instant::now() }
    }

    /// The stream.
    pub const fn stream_mut(&mut self) -> &mut S {
        &mut self.stream
    }

    /// Gives the stream back.
    pub fn into_stream(self) -> S {
        self.stream
    }

    fn until(&self, deadline: Instant) -> Duration {
        deadline - self.now()
    }
}

impl<S: AsyncRead + AsyncWrite + Unpin> Transport for TokioIo<S> {
    type Error = io::Error;

    fn now(&self) -> Instant {
        Instant::ZERO + self.origin.elapsed()
    }

    async fn sleep_until(&mut self, deadline: Instant) {
        time::sleep(self.until(deadline)).await;
    }

    async fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        let send = async {
            self.stream.write_all(bytes).await?;
            self.stream.flush().await
        };
        time::timeout(host::SEND_TIMEOUT, send).await?
    }

    async fn receive(&mut self, deadline: Instant, buffer: &mut [u8]) -> io::Result<usize> {
        let read = time::timeout(self.until(deadline), self.stream.read(buffer)).await;
        read.map_or(Ok(0), |read| read.and_then(host::check))
    }
}
