//! A server on a serial line.

use super::Handler;
use super::respond::{conclude, respond};
use crate::buffer::{Buffer, copy};
use crate::pdu::{self, Diagnostic, Direction, Exception, Function, Length};
use crate::rtu::{self, Frame, Line};
use crate::transport::{CHUNK_LEN, Transport};
use crate::{Dialect, Instant, Unit};

/// The settings of a [`Server`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Config {
    /// The address that is answered.
    pub unit: Unit,
    /// How register data is counted, ordered and limited.
    pub dialect: Dialect,
    /// The timing of the line.
    pub line: Line,
    /// Whether broadcasts are carried out.
    pub broadcast: bool,
}

impl Config {
    /// A server that also obeys broadcasts.
    pub const fn new(unit: Unit, dialect: Dialect, line: Line) -> Self {
        Self { unit, dialect, line, broadcast: true }
    }

    /// Sets whether broadcasts are carried out.
    #[must_use]
    pub const fn with_broadcast(mut self, broadcast: bool) -> Self {
        self.broadcast = broadcast;
        self
    }

    const fn accepts(&self, unit: u8) -> bool {
        if unit == Unit::BROADCAST.get() { self.broadcast } else { unit == self.unit.get() }
    }
}

/// What a [`Server`] has heard. The counts wrap; function 0x08 reports their low 16 bits and clears them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Counters {
    /// Frames with a good checksum, for any unit.
    pub messages: u32,
    /// Runs of bytes, long enough for a frame, that were not one.
    pub crc_errors: u32,
    /// Requests that were refused.
    pub exceptions: u32,
}

impl Counters {
    const ZERO: Self = Self { messages: 0, crc_errors: 0, exceptions: 0 };
}

/// An RTU server for one port, with no I/O and no clock of its own.
///
/// Give it whatever arrives with [`handle_bytes`](Self::handle_bytes). Call [`poll_transmit`](Self::poll_transmit) as
/// often as you like, and at [`poll_timeout`](Self::poll_timeout) at the latest, and send what it returns.
///
/// ```
/// use vibrobit_rtu::server::{Config, Server};
/// use vibrobit_rtu::{Dialect, Instant, Unit, rtu::Line};
///
/// let mut registers = [0x6D60_u16];
/// let mut server = Server::new(Config::new(Unit::new(1), Dialect::MODBUS, Line::new(115_200)));
///
/// server.handle_bytes(Instant::ZERO, &[0x01, 0x03, 0x00, 0x00, 0x00, 0x01, 0x84, 0x0A]);
/// let reply = server.poll_transmit(Instant::from_millis(2), &mut registers);
/// assert_eq!(reply, Some(&[0x01, 0x03, 0x02, 0x6D, 0x60, 0x94, 0xFC][..]));
/// ```
#[derive(Clone, Debug)]
pub struct Server {
    config: Config,
    counters: Counters,
    heard_at: Instant,
    /// What is in `heard` held no frame at the last silence, and waits to be continued.
    unfinished: bool,
    listen_only: bool,
    echo_due: bool,
    heard: Buffer,
    reply: Buffer,
}

impl Server {
    /// A server that has heard nothing yet.
    pub const fn new(config: Config) -> Self {
        Self {
            config,
            counters: Counters::ZERO,
            heard_at: Instant::ZERO,
            unfinished: false,
            listen_only: false,
            echo_due: false,
            heard: Buffer::new(),
            reply: Buffer::new(),
        }
    }

    /// The settings in force.
    pub const fn config(&self) -> Config {
        self.config
    }

    /// Replaces the settings for the requests not yet answered; cheap enough to call before every poll.
    ///
    /// A request that changes the settings is answered under the old ones, since its reply is complete when
    /// [`poll_transmit`](Self::poll_transmit) returns. Let that reply leave the UART before you change its speed.
    pub const fn set_config(&mut self, config: Config) {
        self.config = config;
    }

    /// What has been heard on the line.
    pub const fn counters(&self) -> Counters {
        self.counters
    }

    /// Whether function 0x08 has silenced the server.
    pub const fn is_listen_only(&self) -> bool {
        self.listen_only
    }

    /// Takes bytes, the last of which arrived at `now`.
    pub fn handle_bytes(&mut self, now: Instant, mut bytes: &[u8]) {
        if bytes.is_empty() {
            return;
        }
        if self.unfinished && now >= self.given_up_at() {
            self.discard_noise(self.heard.bytes().len());
        }
        (self.heard_at, self.unfinished) = (now, false);
        loop {
            bytes = self.heard.extend(bytes);
            if bytes.is_empty() {
                return;
            }
            self.make_room();
        }
    }

    /// When [`poll_transmit`](Self::poll_transmit) next has something to do, if no more bytes come.
    pub fn poll_timeout(&self) -> Option<Instant> {
        let silent_at = self.heard_at.plus_micros(self.config.line.silence_us.into());
        (!self.heard.bytes().is_empty()).then_some(if self.unfinished { self.given_up_at() } else { silent_at })
    }

    /// Once the line is silent, carries out what was heard and returns the reply to send at once, if one is due.
    pub fn poll_transmit(&mut self, now: Instant, handler: &mut (impl Handler + ?Sized)) -> Option<&[u8]> {
        if now < self.poll_timeout()? {
            return None;
        }
        let given_up = now >= self.given_up_at();
        // Only the last frame is answered: a client that has moved on would take a late reply for another.
        let mut answered = false;
        while let Some(len) = self.next_frame(given_up) {
            answered = self.take_frame(len, handler);
            self.heard.discard(len);
        }
        self.unfinished = true;
        if given_up {
            self.discard_noise(self.heard.bytes().len());
        }
        answered.then(|| {
            self.echo_due = self.config.line.echo();
            handler.replied();
            self.reply.bytes()
        })
    }

    /// Serves `handler` over `transport` until `deadline`.
    ///
    /// # Cancel safety
    ///
    /// Dropping the future loses no request, but may cut a reply short.
    pub async fn serve_until<T: Transport>(
        &mut self,
        deadline: Instant,
        transport: &mut T,
        handler: &mut impl Handler,
    ) -> Result<(), T::Error> {
        let mut chunk = [0; CHUNK_LEN];
        loop {
            let until = self.poll_timeout().map_or(deadline, |due| due.min(deadline));
            let len = transport.receive(until, &mut chunk).await?;
            let now = transport.now();
            self.handle_bytes(now, chunk.get(..len).unwrap_or_default());
            if let Some(reply) = self.poll_transmit(now, handler) {
                transport.send(reply).await?;
            }
            if now >= deadline {
                return Ok(());
            }
        }
    }

    fn given_up_at(&self) -> Instant {
        self.heard_at.plus_micros(self.config.line.patience_us())
    }

    fn discard_noise(&mut self, len: usize) {
        // A glitch as a driver turns on or off is a byte or two, and not a damaged frame.
        self.counters.crc_errors = self.counters.crc_errors.wrapping_add(u32::from(len > rtu::OVERHEAD));
        self.heard.discard(len);
    }

    /// Drops the oldest bytes, up to where a request for this server might start.
    fn make_room(&mut self) {
        let [_, later @ ..] = self.heard.bytes() else { return };
        let is_start = |&[unit, code]: &[u8; 2]| self.config.accepts(unit) && Function::new(code).is_valid();
        self.discard_noise(later.array_windows().position(is_start).map_or(later.len(), |offset| offset + 1));
    }

    /// Brings the next frame to the start of `heard` and returns its length.
    fn next_frame(&mut self, given_up: bool) -> Option<usize> {
        self.leading_frame(given_up).or_else(|| {
            let noise = self.final_request()?;
            self.discard_noise(noise);
            self.leading_frame(given_up)
        })
    }

    fn leading_frame(&self, given_up: bool) -> Option<usize> {
        let heard = self.heard.bytes();
        let &[unit, code, ..] = heard else { return None };
        if self.is_echo() {
            return Some(self.reply.bytes().len());
        }
        let parse = |direction| Frame::parse_prefix(self.config.dialect, direction, heard);
        let len = |parsed: Result<Option<Frame<'_>>, _>| parsed.ok().flatten().map(|frame| frame.wire_len());
        let request = parse(Direction::Request);
        let response = if self.config.accepts(unit) { None } else { len(parse(Direction::Response)) };
        match (len(request), response) {
            // A frame followed by a zero passes the checksum too, so the shorter reading is the safer.
            (Some(request), Some(response)) => Some(request.min(response)),
            (Some(len), None) | (None, Some(len)) => Some(len),
            // Silence ends a frame that has no length rule, or that breaks its rule and will not be continued.
            (None, None) => {
                let ended = given_up || request == Err(rtu::Error::UnknownLength(Function::new(code)));
                (ended && Frame::parse(heard).is_ok()).then_some(heard.len())
            }
        }
    }

    /// Where a request for this server starts that ends what was heard, but for one stray byte.
    ///
    /// A look-alike within another frame's data is followed by that frame's checksum, and so never qualifies.
    fn final_request(&self) -> Option<usize> {
        let heard = self.heard.bytes();
        (1..heard.len()).find(|&start| {
            let Some(tail @ [unit, pdu @ ..]) = heard.get(start..) else { return false };
            self.config.accepts(*unit)
                && matches!(
                    pdu::length(self.config.dialect, Direction::Request, pdu),
                    Length::Exactly(len) if matches!(tail.get(len + rtu::OVERHEAD..), Some([] | [_]))
                        && tail.get(..len + rtu::OVERHEAD).is_some_and(|frame| Frame::parse(frame).is_ok())
                )
        })
    }

    fn is_echo(&self) -> bool {
        let (heard, reply) = (self.heard.bytes(), self.reply.bytes());
        self.echo_due && heard.len() >= reply.len() && heard.iter().zip(reply).all(|(heard, sent)| heard == sent)
    }

    /// Acts on the good frame of `len` bytes at the start of `heard`. Returns whether `reply` now answers it.
    fn take_frame(&mut self, len: usize, handler: &mut (impl Handler + ?Sized)) -> bool {
        let is_echo = self.is_echo();
        self.echo_due = false;
        if is_echo {
            return false;
        }
        self.counters.messages = self.counters.messages.wrapping_add(1);
        let Some(&[unit, ref request @ .., _, _]) = self.heard.bytes().get(..len) else { return false };
        let function = Function::new(request.first().copied().unwrap_or(0));
        let broadcast = Unit::new(unit) == Unit::BROADCAST;
        if !self.config.accepts(unit) || !function.is_valid() || (broadcast && function.fetches()) {
            return false;
        }
        let was_listening = self.listen_only;
        if was_listening && !matches!(request, [0x08, 0x00, 0x01, _, _]) {
            return false;
        }

        let [_, out @ .., _, _, _, _, _, _] = self.reply.storage();
        let pdu_len = if let [0x08, high, low, value_high, value_low] = *request {
            let diagnostic = Diagnostic::new(u16::from_be_bytes([high, low]));
            let value = u16::from_be_bytes([value_high, value_low]);
            let outcome = diagnose(diagnostic, value, &mut self.counters, &mut self.listen_only);
            let outcome = outcome.map(u16::to_be_bytes).map(|[first, second]| {
                let [_, body @ ..] = out;
                copy(body, [high, low, first, second])
            });
            conclude(request, outcome, out)
        } else {
            respond(self.config.dialect, request, handler, out).len()
        };
        let [code, ..] = *out;
        self.counters.exceptions = self.counters.exceptions.wrapping_add(u32::from(code != function.code()));
        let len = rtu::seal(self.reply.storage(), Unit::new(unit), pdu_len);
        self.reply.set_len(len);
        !(broadcast || was_listening || self.listen_only)
    }
}

/// Carries out a diagnostic and returns the value of its response.
fn diagnose(
    diagnostic: Diagnostic,
    value: u16,
    counters: &mut Counters,
    listen_only: &mut bool,
) -> Result<u16, Exception> {
    match diagnostic {
        Diagnostic::ECHO => {}
        Diagnostic::RESTART => (*counters, *listen_only) = (Counters::ZERO, false),
        Diagnostic::LISTEN_ONLY => *listen_only = true,
        Diagnostic::CLEAR_COUNTERS => *counters = Counters::ZERO,
        Diagnostic::MESSAGE_COUNT => return Ok(counters.messages as u16),
        Diagnostic::CRC_ERROR_COUNT => return Ok(counters.crc_errors as u16),
        Diagnostic::EXCEPTION_COUNT => return Ok(counters.exceptions as u16),
        _ => return Err(Exception::ILLEGAL_FUNCTION),
    }
    Ok(value)
}
