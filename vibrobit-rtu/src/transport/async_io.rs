//! Over `embedded-io-async`.

use core::future::poll_fn;
use core::pin::pin;
use core::task::Poll;

use embedded_io_async::{Read, Write};

use super::{Error, Transport};
use crate::Instant;

/// An executor's clock.
#[allow(async_fn_in_trait, reason = "the future is `Send` whenever the clock is")]
pub trait AsyncClock {
    /// The time, which never runs backwards.
    fn now(&self) -> Instant;

    /// Completes at `deadline`.
    async fn sleep_until(&mut self, deadline: Instant);
}

/// An async port and a clock.
///
/// # Cancel safety
///
/// A read is dropped at every deadline, so the port must lose no bytes then: use a buffered UART, not a bare DMA
/// transfer.
#[derive(Debug)]
pub struct AsyncIo<P, C> {
    port: P,
    clock: C,
}

impl<P: Read + Write, C: AsyncClock> AsyncIo<P, C> {
    /// A transport over `port`, which switches its own RS-485 driver.
    pub const fn new(port: P, clock: C) -> Self {
        Self { port, clock }
    }

    /// The port.
    pub const fn port_mut(&mut self) -> &mut P {
        &mut self.port
    }

    /// Gives the port and the clock back.
    pub fn into_parts(self) -> (P, C) {
        (self.port, self.clock)
    }
}

impl<P: Read<Error: 'static> + Write, C: AsyncClock> Transport for AsyncIo<P, C> {
    type Error = Error<P::Error>;

    fn now(&self) -> Instant {
        self.clock.now()
    }

    async fn sleep_until(&mut self, deadline: Instant) {
        self.clock.sleep_until(deadline).await;
    }

    async fn send(&mut self, mut bytes: &[u8]) -> Result<(), Self::Error> {
        // `write_all` panics at the end of the stream.
        while !bytes.is_empty() {
            bytes = bytes.get(Error::check(self.port.write(bytes).await)?..).unwrap_or_default();
        }
        self.port.flush().await.map_err(Error::Port)
    }

    async fn receive(&mut self, deadline: Instant, buffer: &mut [u8]) -> Result<usize, Self::Error> {
        let (mut read, mut timer) = (pin!(self.port.read(buffer)), pin!(self.clock.sleep_until(deadline)));
        poll_fn(|context| match read.as_mut().poll(context) {
            Poll::Ready(read) => Poll::Ready(Error::check(read)),
            Poll::Pending => timer.as_mut().poll(context).map(|()| Ok(0)),
        })
        .await
    }
}
