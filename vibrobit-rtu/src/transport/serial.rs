//! Over the operating system's serial ports.

use std::boxed::Box;
use std::io::{self, Read, Write};

use serialport::{SerialPort, StopBits};

use super::{Transport, host};
use crate::Instant;
use crate::blocking::Blocking;

/// A blocking serial port or pseudo-terminal.
#[derive(Debug)]
pub struct Serial(Box<dyn SerialPort>);

impl Serial {
    /// Opens `path` with 8 data bits, no parity and 2 stop bits, as the Vibrobit modules want it.
    pub fn open(path: &str, baud: u32) -> io::Result<Self> {
        Ok(Self::new(serialport::new(path, baud).stop_bits(StopBits::Two).open()?))
    }

    /// Takes over a port that was opened with other settings.
    pub fn new(port: Box<dyn SerialPort>) -> Self {
        Self(port)
    }

    /// The port.
    pub fn port_mut(&mut self) -> &mut dyn SerialPort {
        self.0.as_mut()
    }
}

impl Transport for Serial {
    type Error = io::Error;

    fn now(&self) -> Instant {
        host::now()
    }

    async fn sleep_until(&mut self, deadline: Instant) {
        std::thread::sleep(deadline - host::now());
    }

    async fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.set_timeout(host::SEND_TIMEOUT)?;
        self.0.write_all(bytes)?;
        self.0.flush()
    }

    async fn receive(&mut self, deadline: Instant, buffer: &mut [u8]) -> io::Result<usize> {
        host::receive(deadline, |timeout| {
            self.0.set_timeout(timeout)?;
            self.0.read(buffer)
        })
    }
}

impl Blocking for Serial {}
