//! Opening a serial port or a socket.

use std::time::Duration;
use std::{fmt, io, thread};

use miette::{Report, miette};
use serialport::StopBits;
use vibrobit_rtu::Instant;
use vibrobit_rtu::rtu::Line;
use vibrobit_rtu::transport::{Serial, Tcp, Transport};

/// A short `--timeout` is meant for replies; it should not make connecting fail.
const MIN_CONNECT_TIMEOUT: Duration = Duration::from_secs(3);

/// The value of `--parity`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Parity {
    #[default]
    #[value(alias = "n", alias = "N")]
    None,
    #[value(alias = "e", alias = "E")]
    Even,
    #[value(alias = "o", alias = "O")]
    Odd,
}

/// A serial port and its framing.
#[derive(Clone, Debug)]
pub(crate) struct SerialSettings {
    pub(crate) path: String,
    pub(crate) line: Line,
    pub(crate) parity: Parity,
    /// `None` for as many as make a character 11 bits long.
    pub(crate) stop_bits: Option<u8>,
}

impl SerialSettings {
    pub(crate) fn open(&self) -> io::Result<Serial> {
        let parity = match self.parity {
            Parity::None => serialport::Parity::None,
            Parity::Even => serialport::Parity::Even,
            Parity::Odd => serialport::Parity::Odd,
        };
        let stop_bits = if self.stop_bits() == 2 { StopBits::Two } else { StopBits::One };
        match serialport::new(&self.path, self.line.baud()).parity(parity).stop_bits(stop_bits).open() {
            Ok(port) => Ok(Serial::new(port)),
            Err(error) if error.kind == serialport::ErrorKind::NoDevice => {
                Err(io::Error::new(io::ErrorKind::ResourceBusy, error.description))
            }
            Err(error) => Err(error.into()),
        }
    }

    /// Why [`open`](Self::open) failed, and what to do about it.
    pub(crate) fn explain(&self, error: &io::Error) -> Report {
        let help = match error.kind() {
            io::ErrorKind::NotFound => "check the name, and that the adapter is plugged in",
            io::ErrorKind::PermissionDenied => "your user needs the right to the port; on Debian, the group dialout",
            io::ErrorKind::ResourceBusy => "another program has the port open, or the adapter is gone",
            _ => "check that this is a serial port, and that it can do this speed and parity",
        };
        miette!(help = help, "cannot open {}: {error}", self.path)
    }

    fn stop_bits(&self) -> u8 {
        self.stop_bits.unwrap_or(if self.parity == Parity::None { 2 } else { 1 })
    }
}

/// Where a link leads.
#[derive(Debug)]
pub(super) enum Endpoint {
    Serial(SerialSettings),
    Tcp(String),
}

impl Endpoint {
    pub(super) fn open(&self, timeout: Duration) -> io::Result<Port> {
        match self {
            Self::Serial(serial) => serial.open().map(Port::Serial),
            Self::Tcp(address) => Tcp::connect(address, timeout.max(MIN_CONNECT_TIMEOUT)).map(Port::Tcp),
        }
    }

    /// Why [`open`](Self::open) failed, and what to do about it.
    pub(super) fn explain(&self, error: &io::Error) -> Report {
        let help = match (self, error.kind()) {
            (Self::Serial(serial), _) => return serial.explain(error),
            (_, io::ErrorKind::ConnectionRefused) => "the host is there, but nothing listens on that port",
            _ => "check the address, the cable, and that this computer is in the module's subnet",
        };
        miette!(help = help, "cannot connect to {self}: {error}")
    }
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Serial(serial) => {
                let parity = match serial.parity {
                    Parity::None => 'N',
                    Parity::Even => 'E',
                    Parity::Odd => 'O',
                };
                write!(f, "{} ({} baud, 8{parity}{})", serial.path, serial.line.baud(), serial.stop_bits())
            }
            Self::Tcp(address) => f.write_str(address),
        }
    }
}

/// Either transport, or the gap between one and the next.
#[derive(Debug)]
pub(super) enum Port {
    Serial(Serial),
    Tcp(Tcp),
    /// The moment of closing on both clocks, so that time goes on.
    Closed(Instant, std::time::Instant),
}

impl Port {
    pub(super) fn close(&mut self) {
        *self = Self::Closed(self.now(), std::time::Instant::now());
    }
}

impl Transport for Port {
    type Error = io::Error;

    fn now(&self) -> Instant {
        match self {
            Self::Serial(serial) => serial.now(),
            Self::Tcp(tcp) => tcp.now(),
            Self::Closed(at, since) => *at + since.elapsed(),
        }
    }

    async fn sleep_until(&mut self, deadline: Instant) {
        thread::sleep(deadline - self.now());
    }

    async fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::Serial(serial) => serial.send(bytes).await,
            Self::Tcp(tcp) => tcp.send(bytes).await,
            Self::Closed(..) => Err(io::ErrorKind::NotConnected.into()),
        }
    }

    async fn receive(&mut self, deadline: Instant, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Serial(serial) => serial.receive(deadline, buffer).await,
            Self::Tcp(tcp) => tcp.receive(deadline, buffer).await,
            Self::Closed(..) => Err(io::ErrorKind::NotConnected.into()),
        }
    }
}
