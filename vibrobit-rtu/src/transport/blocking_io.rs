//! Over `embedded-io`.

use embedded_io::{Read, ReadReady, Write};

use super::{Error, Transport};
use crate::Instant;
use crate::blocking::Blocking;

/// A blocking port and a function that tells the time. It waits by polling both.
#[derive(Debug)]
pub struct BlockingIo<P, C> {
    port: P,
    clock: C,
}

impl<P: Read + ReadReady + Write, C: Fn() -> Instant> BlockingIo<P, C> {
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

impl<P: Read<Error: 'static> + ReadReady + Write, C: Fn() -> Instant> Transport for BlockingIo<P, C> {
    type Error = Error<P::Error>;

    fn now(&self) -> Instant {
        (self.clock)()
    }

    async fn sleep_until(&mut self, deadline: Instant) {
        while self.now() < deadline {
            core::hint::spin_loop();
        }
    }

    async fn send(&mut self, mut bytes: &[u8]) -> Result<(), Self::Error> {
        // `write_all` panics at the end of the stream.
        while !bytes.is_empty() {
            bytes = bytes.get(Error::check(self.port.write(bytes))?..).unwrap_or_default();
        }
        self.port.flush().map_err(Error::Port)
    }

    async fn receive(&mut self, deadline: Instant, buffer: &mut [u8]) -> Result<usize, Self::Error> {
        loop {
            let is_late = self.now() >= deadline;
            if self.port.read_ready().map_err(Error::Port)? {
                return Error::check(self.port.read(buffer));
            } else if is_late {
                return Ok(0);
            }
        }
    }
}

impl<P, C> Blocking for BlockingIo<P, C> {}
