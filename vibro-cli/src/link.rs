//! The LINK arguments, and the link that they open.

mod advice;
mod port;

use std::io;
use std::time::Duration;

use miette::{Report, Result, WrapErr};
use vibrobit_rtu::blocking::Blocking;
use vibrobit_rtu::client::{self, Config};
use vibrobit_rtu::link::Connection;
use vibrobit_rtu::pdu::{Request, Response};
use vibrobit_rtu::rtu::Line;
use vibrobit_rtu::{Dialect, Instant, Unit};

use self::advice::Failure;
use self::port::{Endpoint, Port};
pub(crate) use self::port::{Parity, SerialSettings};
use crate::device::Device;
use crate::output::Usage;

/// The speeds of the Vibrobit modules, in the order of their codes. The first is that of a cold start.
pub(crate) const VIBROBIT_BAUDS: [u32; 7] = [4800, 9600, 19_200, 38_400, 57_600, 115_200, 230_400];

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(1);
const DEFAULT_RETRIES: u8 = 1;

/// How to reach a module. Neither `--serial` nor `--tcp` is required here, for some commands work without.
#[derive(Clone, Debug, clap::Args)]
#[group(id = "link")]
#[command(next_help_heading = "Link")]
pub(crate) struct Args {
    /// A serial port or pseudo-terminal, such as /dev/ttyUSB0
    #[arg(long, value_name = "PORT", conflicts_with = "tcp")]
    serial: Option<String>,
    /// A Modbus TCP server or gateway
    #[arg(long, value_name = "HOST:PORT", value_parser = host_and_port)]
    tcp: Option<String>,
    /// Bits a second [default: 4800 for the Vibrobit modules, otherwise 115200]
    #[arg(long, value_name = "N", conflicts_with = "tcp", value_parser = clap::value_parser!(u32).range(50..))]
    pub(crate) baud: Option<u32>,
    /// The parity bit [default: none]
    #[arg(long, value_name = "P", conflicts_with = "tcp")]
    parity: Option<Parity>,
    /// Stop bits [default: 2 with no parity, otherwise 1]
    #[arg(long, value_name = "N", conflicts_with = "tcp", value_parser = clap::value_parser!(u8).range(1..=2))]
    stop_bits: Option<u8>,
    /// The adapter hears its own transmissions
    #[arg(long, conflicts_with = "tcp")]
    echo: bool,
    /// The module's address [default: 1]
    #[arg(long, value_name = "N")]
    pub(crate) unit: Option<u8>,
    /// The protocol that the module's port is set to [default: vibrobit for the Vibrobit modules]
    #[arg(long)]
    dialect: Option<DialectName>,
    /// Which half of a 32-bit value comes first in the modbus dialect [default: low-first]
    #[arg(long, value_name = "ORDER")]
    word_order: Option<WordOrder>,
    /// How long to wait for a reply to begin, such as 0.5 or 500ms [default: 1s]
    #[arg(long, value_name = "SECONDS", value_parser = timeout)]
    pub(crate) timeout: Option<Duration>,
    /// How often to repeat a read that times out; a write is never repeated [default: 1]
    #[arg(long, value_name = "N")]
    pub(crate) retries: Option<u8>,
}

/// The value of `--dialect`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum DialectName {
    /// VibrobitRTU: quantities count bytes, data is little-endian
    Vibrobit,
    /// Modbus: quantities count words, words are big-endian
    Modbus,
}

impl DialectName {
    /// The dialect that `device` speaks under the name `given`, or by default.
    pub(crate) fn resolve(given: Option<Self>, device: Option<Device>) -> Result<Dialect> {
        Ok(match (device, given) {
            (Some(Device::Mk11), Some(Self::Modbus)) => Dialect::MK11_MODBUS,
            (Some(Device::Mk11), _) => Dialect::MK11_RTU,
            (Some(Device::Mk22 | Device::Mk32), Some(Self::Modbus)) => Dialect::VIBROBIT_MODBUS,
            (Some(Device::Mk22 | Device::Mk32), _) | (None, Some(Self::Vibrobit)) => Dialect::VIBROBIT_RTU,
            (Some(device), Some(Self::Vibrobit)) => Err(Usage(format!("{device} speaks only --dialect modbus")))?,
            _ => Dialect::MODBUS,
        })
    }
}

/// The value of `--word-order`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum WordOrder {
    #[value(alias = "low")]
    LowFirst,
    #[value(alias = "high")]
    HighFirst,
}

impl WordOrder {
    /// `dialect` with the order `given`, if one is.
    pub(crate) fn apply(given: Option<Self>, dialect: Dialect) -> Result<Dialect> {
        match given {
            Some(Self::HighFirst) if dialect.counts_bytes() => {
                Err(Usage("--word-order high-first needs --dialect modbus: VibrobitRTU has one order".into()))?
            }
            Some(Self::HighFirst) => Ok(dialect.with_word_order(vibrobit_rtu::WordOrder::HighFirst)),
            Some(Self::LowFirst) | None => Ok(dialect),
        }
    }
}

fn host_and_port(text: &str) -> Result<String, &'static str> {
    match text.rsplit_once(':') {
        Some((host, port)) if !host.is_empty() && port.parse::<u16>().is_ok() => Ok(text.into()),
        _ => Err("expected a host and a port, such as localhost:502"),
    }
}

fn timeout(text: &str) -> Result<Duration, &'static str> {
    let (number, scale) =
        text.strip_suffix("ms").map_or((text.strip_suffix('s').unwrap_or(text), 1.0), |ms| (ms, 1e-3));
    let seconds = number.parse::<f64>().ok().map(|number| number * scale).filter(|s| (0.001..=3600.0).contains(s));
    seconds.map(Duration::from_secs_f64).ok_or("expected 0.001 to 3600 seconds, such as 0.5 or 500ms")
}

impl Args {
    /// Whether a port or a host was named.
    pub(crate) fn is_given(&self) -> bool {
        self.serial.is_some() || self.tcp.is_some()
    }

    pub(crate) fn is_serial(&self) -> bool {
        self.serial.is_some()
    }

    pub(crate) fn unit(&self) -> Unit {
        Unit::new(self.unit.unwrap_or(1))
    }

    /// Opens the link, with the defaults of `device`.
    pub(crate) fn open(&self, device: Device) -> Result<Link> {
        self.open_for(Some(device))
    }

    /// Opens the link, with the defaults of `device` or else of standard Modbus.
    pub(crate) fn open_for(&self, device: Option<Device>) -> Result<Link> {
        let dialect = WordOrder::apply(self.word_order, DialectName::resolve(self.dialect, device)?)?;
        let is_vibrobit = dialect.bytes_per_address() == 1;
        let endpoint = match (&self.serial, &self.tcp) {
            (Some(path), _) => Endpoint::Serial(SerialSettings {
                path: path.clone(),
                line: Line::new(self.baud.unwrap_or(if is_vibrobit { VIBROBIT_BAUDS[0] } else { 115_200 }))
                    .with_echo(self.echo),
                parity: self.parity.unwrap_or_default(),
                stop_bits: self.stop_bits,
            }),
            (None, Some(address)) => Endpoint::Tcp(address.clone()),
            (None, None) => Err(Usage("say where the module is: --serial PORT or --tcp HOST:PORT".into()))?,
        };
        let settings = Settings {
            endpoint,
            dialect,
            timeout: self.timeout.unwrap_or(DEFAULT_TIMEOUT),
            retries: self.retries.unwrap_or(DEFAULT_RETRIES),
        };
        let port = settings.endpoint.open(settings.timeout).map_err(|error| settings.endpoint.explain(&error))?;
        Ok(Link { connection: Connection::new(port, settings.config()), settings, is_broken: false, failure: None })
    }
}

#[derive(Debug)]
struct Settings {
    endpoint: Endpoint,
    dialect: Dialect,
    timeout: Duration,
    retries: u8,
}

impl Settings {
    fn config(&self) -> Config {
        let config = match &self.endpoint {
            Endpoint::Serial(serial) => Config::rtu(self.dialect, serial.line),
            Endpoint::Tcp(_) => Config::tcp(self.dialect),
        };
        config.with_timeout(self.timeout).with_retries(self.retries)
    }
}

/// A blocking link over a serial port or TCP. After it breaks, the next exchange opens it again.
#[derive(Debug)]
pub(crate) struct Link {
    settings: Settings,
    connection: Connection<Port>,
    is_broken: bool,
    failure: Option<Failure>,
}

impl Link {
    /// The port or the host, for messages.
    pub(crate) fn place(&self) -> String {
        self.settings.endpoint.to_string()
    }

    /// The speed of a serial link.
    pub(crate) fn baud(&self) -> Option<u32> {
        match &self.settings.endpoint {
            Endpoint::Serial(serial) => Some(serial.line.baud()),
            Endpoint::Tcp(_) => None,
        }
    }

    /// Follows a module to another speed. Over TCP there is nothing to do.
    pub(crate) fn set_baud(&mut self, baud: u32) -> Result<()> {
        let Endpoint::Serial(serial) = &mut self.settings.endpoint else { return Ok(()) };
        serial.line = Line::new(baud).with_echo(serial.line.echo());
        self.reopen().map_err(Report::from_err).wrap_err_with(|| format!("cannot open {}", self.place()))
    }

    /// Follows a module to another dialect.
    pub(crate) fn set_dialect(&mut self, dialect: Dialect) {
        self.settings.dialect = dialect;
        self.connection.set_dialect(dialect);
    }

    /// If `report` tells of this link's last failure, adds the port and the usual causes.
    pub(crate) fn explain(&self, report: Report) -> Report {
        match &self.failure {
            Some(failure) => failure.annotate(report, &self.place()),
            None => report,
        }
    }

    fn reopen(&mut self) -> io::Result<()> {
        // A serial port is locked for as long as it is open.
        self.connection.transport_mut().close();
        self.is_broken = true;
        self.connection = Connection::new(self.settings.endpoint.open(self.settings.timeout)?, self.settings.config());
        self.is_broken = false;
        Ok(())
    }
}

impl vibrobit_rtu::link::Link for Link {
    type Io = io::Error;

    fn dialect(&self) -> Dialect {
        self.connection.dialect()
    }

    fn now(&self) -> Instant {
        self.connection.now()
    }

    async fn wait(&mut self, span: Duration) {
        self.connection.wait(span).await;
    }

    async fn exchange(
        &mut self,
        unit: Unit,
        request: Request<'_>,
    ) -> Result<Option<Response<'_>>, client::Error<io::Error>> {
        use client::Error::{Io, NotModbus, OutOfStep, Timeout};

        let outcome = match if self.is_broken { self.reopen() } else { Ok(()) } {
            Ok(()) => self.connection.exchange(unit, request).await,
            Err(error) => Err(Io(error)),
        };
        outcome.inspect_err(|error| {
            // A server that lost power leaves a connection that only ever times out.
            let is_tcp = matches!(self.settings.endpoint, Endpoint::Tcp(_));
            self.is_broken =
                matches!(error, Io(_) | NotModbus(_) | OutOfStep) || is_tcp && matches!(error, Timeout { .. });
            self.failure = Some(Failure::new(error, &self.settings));
        })
    }
}

impl Blocking for Link {}
