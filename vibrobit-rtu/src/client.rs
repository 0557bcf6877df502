//! The client as a state machine, for RTU and TCP. Most programs use it through a [`Link`](crate::link::Link).

mod config;
mod error;
mod expected;
mod serial;
mod stream;

pub use config::Config;
pub use error::{Error, Symptom};

use self::expected::Expected;
use self::serial::Serial;
use self::stream::Stream;
use crate::buffer::Buffer;
use crate::pdu::{Diagnostic, Request, Response};
use crate::{Dialect, Instant, Unit, rtu, tcp};

/// What a [`Client`] wants done next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Action<'a> {
    /// Send these bytes, then call [`Client::handle_sent`].
    Transmit(&'a [u8]),
    /// Give [`Client::handle_bytes`] what arrives; ask again after that, or at this moment.
    ReceiveUntil(Instant),
    /// The exchange is over: see [`Client::response`].
    Finished,
}

/// What has gone wrong on the line, and how often it was used. The counts wrap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Counters {
    /// Frames sent, repeats included.
    pub requests: u32,
    /// Requests that were repeats.
    pub retries: u32,
    /// Requests whose deadline passed.
    pub timeouts: u32,
    /// Requests that were refused.
    pub exceptions: u32,
    /// Replies that began as expected and failed their checksum.
    pub crc_errors: u32,
    /// Good frames that answered something else.
    pub foreign_frames: u32,
    /// Bytes that belonged to no frame, or came between exchanges.
    pub stray_bytes: u32,
}

fn add(counter: &mut u32, amount: usize) {
    *counter = counter.wrapping_add(amount as u32);
}

/// A client with no I/O and no clock of its own. It runs one exchange at a time.
///
/// Start one with [`handle_request`](Self::handle_request), do what [`poll_action`](Self::poll_action) says until it
/// says [`Action::Finished`], and read the [`response`](Self::response).
#[derive(Clone, Debug)]
pub struct Client {
    config: Config,
    framing: Framing,
    state: State,
    exchange: Exchange,
}

#[derive(Clone, Debug)]
enum Framing {
    Rtu(Serial),
    Tcp(Stream),
}

#[derive(Clone, Copy, Debug)]
enum State {
    Queued {
        since: Instant,
    },
    Sending {
        since: Instant,
    },
    Awaiting {
        start_by: Instant,
    },
    /// Giving servers time to carry out a request that has no reply.
    Turnaround {
        until: Instant,
    },
    /// The reply is all that `Exchange::heard` holds.
    Answered,
    Unanswered,
    Failed(Error),
}

/// What both framings work on.
#[derive(Clone, Debug)]
struct Exchange {
    dialect: Dialect,
    unit: Unit,
    /// `None` if no reply is due.
    expected: Option<Expected>,
    was_sent: bool,
    retries_left: u8,
    symptom: Symptom,
    counters: Counters,
    request: Buffer,
    heard: Buffer,
}

impl Exchange {
    fn note(&mut self, symptom: Symptom) {
        self.symptom = self.symptom.most_telling(symptom);
    }
}

impl Client {
    /// A client on a fresh line or connection.
    pub fn new(config: Config) -> Self {
        let exchange = Exchange {
            dialect: config.effective_dialect(),
            unit: Unit::BROADCAST,
            expected: None,
            was_sent: false,
            retries_left: 0,
            symptom: Symptom::Silence,
            counters: Counters::default(),
            request: Buffer::new(),
            heard: Buffer::new(),
        };
        let framing = config.line.map_or(Framing::Tcp(Stream::default()), |line| Framing::Rtu(Serial::new(line)));
        Self { config, framing, state: State::Failed(Error::Unfinished), exchange }
    }

    /// The dialect, with the limits that this client keeps.
    pub const fn dialect(&self) -> Dialect {
        self.exchange.dialect
    }

    /// Speaks `dialect` from the next request on, for a line with servers of several kinds.
    pub const fn set_dialect(&mut self, dialect: Dialect) {
        self.config.dialect = dialect;
        self.exchange.dialect = self.config.effective_dialect();
    }

    /// What has happened on the line.
    pub const fn counters(&self) -> Counters {
        self.exchange.counters
    }

    /// Starts an exchange. One that is under way is abandoned, and its reply will not be taken for this one's.
    pub fn handle_request(&mut self, now: Instant, unit: Unit, request: &Request<'_>) {
        self.abandon(now);
        self.state = self.prepare(now, unit, request).map_or_else(State::Failed, |()| State::Queued { since: now });
    }

    /// Tells that the bytes of [`Action::Transmit`] have been handed to the port. They may still be on their way out.
    pub fn handle_sent(&mut self, now: Instant) {
        let State::Sending { since } = self.state else { return };
        let sent_at = now.max(since + self.config.airtime(self.exchange.request.bytes().len()));
        self.state = match self.exchange.expected {
            Some(_) => State::Awaiting { start_by: sent_at + self.config.timeout },
            None => State::Turnaround { until: sent_at + self.config.turnaround },
        };
    }

    /// Takes bytes, the last of which arrived at `now`.
    pub fn handle_bytes(&mut self, now: Instant, mut bytes: &[u8]) {
        if bytes.is_empty() {
            return;
        }
        // A reply, or an echo, can overtake the news that the request is out.
        self.handle_sent(now);
        while !bytes.is_empty() {
            let is_awaiting = matches!(self.state, State::Awaiting { .. });
            match &mut self.framing {
                Framing::Rtu(serial) => {
                    serial.heard_at = now;
                    if !is_awaiting {
                        return add(&mut self.exchange.counters.stray_bytes, bytes.len());
                    }
                    bytes = self.exchange.heard.extend(bytes);
                }
                Framing::Tcp(stream) => bytes = stream.take(&mut self.exchange, bytes, is_awaiting),
            }
            self.examine(now);
        }
    }

    /// What to do next.
    pub fn poll_action(&mut self, now: Instant) -> Action<'_> {
        self.handle_sent(now);
        self.examine(now);
        match self.state {
            State::Queued { since } => self.poll_queued(now, since),
            State::Awaiting { start_by } if now < self.deadline(start_by) => match &self.framing {
                Framing::Rtu(serial) => Action::ReceiveUntil(serial.next_look(now, self.deadline(start_by))),
                Framing::Tcp(_) => Action::ReceiveUntil(start_by),
            },
            State::Awaiting { .. } => self.time_out(now),
            State::Turnaround { until } if now < until => Action::ReceiveUntil(until),
            State::Turnaround { .. } => self.finish(State::Unanswered),
            _ => Action::Finished,
        }
    }

    /// How the exchange ended: its response, or `None` for a request that has none, such as a broadcast.
    pub fn response(&self) -> Result<Option<Response<'_>>, Error> {
        let Exchange { dialect, unit, request, heard, .. } = &self.exchange;
        match self.state {
            State::Answered => {}
            State::Unanswered => return Ok(None),
            State::Failed(error) => return Err(error),
            _ => return Err(Error::Unfinished),
        }
        let request = Request::parse(*dialect, self.framing.pdu(request));
        match Response::parse(*dialect, self.framing.pdu(heard)) {
            Ok(Response::Exception { exception, .. }) => Err(Error::Exception { unit: *unit, exception }),
            Ok(response) => Ok(Some(request.map_or(response, |request| response.trimmed_to(&request)))),
            Err(_) => Err(Error::WrongReply { unit: *unit, symptom: Symptom::Mismatch }),
        }
    }

    fn end_by(&self, start_by: Instant) -> Instant {
        start_by + self.config.airtime(self.exchange.expected.map_or(0, Expected::rtu_len))
    }

    /// A reply that has begun is given the time to cross the wire.
    fn deadline(&self, start_by: Instant) -> Instant {
        if self.exchange.heard.bytes().is_empty() { start_by } else { self.end_by(start_by) }
    }

    fn abandon(&mut self, now: Instant) {
        if let (Framing::Tcp(stream), State::Sending { .. }) = (&mut self.framing, self.state) {
            // The server would take the next request for the rest of this one.
            stream.fault = Some(Error::OutOfStep);
        }
        self.handle_sent(now);
        let until = match self.state {
            State::Awaiting { start_by } => self.end_by(start_by),
            State::Turnaround { until } => until,
            _ => return,
        };
        if let Framing::Rtu(serial) = &mut self.framing {
            serial.busy_until = until;
            serial.distrust(now, self.exchange.unit, until + self.config.late_window());
        }
    }

    fn prepare(&mut self, now: Instant, unit: Unit, request: &Request<'_>) -> Result<(), Error> {
        let exchange = &mut self.exchange;
        let is_broadcast = unit == Unit::BROADCAST && self.config.line.is_some();
        if is_broadcast && request.function().fetches() {
            return Err(Error::BroadcastRead);
        }
        let has_reply =
            !is_broadcast && !matches!(request, Request::Diagnostics { diagnostic: Diagnostic::LISTEN_ONLY, .. });
        let start = if self.config.line.is_some() { 1 } else { tcp::HEADER_LEN };
        let storage = exchange.request.storage();
        let pdu = request.encode(exchange.dialect, storage.get_mut(start..).unwrap_or_default())?;
        exchange.expected = has_reply.then(|| Expected::new(exchange.dialect, request, pdu));
        let pdu_len = pdu.len();
        let len = match &mut self.framing {
            Framing::Rtu(serial) => {
                // Nobody listened since the last exchange, so the silence is measured afresh.
                serial.heard_at = now;
                rtu::seal(storage, unit, pdu_len)
            }
            Framing::Tcp(stream) => tcp::seal(storage, stream.next_transaction()?, unit, pdu_len),
        };
        exchange.request.set_len(len);
        (exchange.unit, exchange.was_sent) = (unit, false);
        exchange.symptom = Symptom::Silence;
        exchange.retries_left =
            if request.is_read_only() || self.config.repeat_writes { self.config.retries } else { 0 };
        Ok(())
    }

    fn poll_queued(&mut self, now: Instant, since: Instant) -> Action<'_> {
        if let Framing::Rtu(serial) = &mut self.framing {
            let free_at = serial.free_at(self.exchange.unit).max(since);
            let give_up_at = free_at + serial.line.silence() + self.config.timeout;
            let start_at = free_at.max(serial.heard_at + serial.line.silence());
            if now < start_at.min(give_up_at) {
                return Action::ReceiveUntil(start_at.min(give_up_at));
            } else if now < start_at {
                // If an earlier attempt went out, it may have been carried out.
                let Exchange { unit, symptom, .. } = self.exchange;
                let error = if self.exchange.was_sent { Error::Timeout { unit, symptom } } else { Error::LineBusy };
                return self.finish(State::Failed(error));
            }
            serial.start(&mut self.exchange);
        }
        add(&mut self.exchange.counters.requests, 1);
        self.exchange.was_sent = true;
        self.state = State::Sending { since: now };
        Action::Transmit(self.exchange.request.bytes())
    }

    /// Looks through what has been heard for the reply.
    fn examine(&mut self, now: Instant) {
        let (State::Awaiting { start_by }, Some(expected)) = (self.state, self.exchange.expected) else { return };
        let deadline = self.deadline(start_by);
        let outcome = match &mut self.framing {
            Framing::Rtu(serial) => Ok(serial.find_reply(&mut self.exchange, expected, now, deadline)),
            Framing::Tcp(stream) => stream.find_reply(&self.exchange, expected),
        };
        match outcome {
            Ok(false) => {}
            Ok(true) => {
                self.state = State::Answered;
                let refused = matches!(self.framing.pdu(&self.exchange.heard), [0x80..=0xFF, ..]);
                add(&mut self.exchange.counters.exceptions, refused.into());
            }
            Err(error) => self.state = State::Failed(error),
        }
    }

    fn time_out(&mut self, now: Instant) -> Action<'_> {
        let exchange = &mut self.exchange;
        add(&mut exchange.counters.timeouts, 1);
        match &mut self.framing {
            Framing::Rtu(serial) => serial.time_out(exchange, now, now + self.config.late_window()),
            Framing::Tcp(stream) => stream.time_out(exchange),
        }
        // A wrong setting does not mend itself.
        if exchange.retries_left == 0 || matches!(exchange.symptom, Symptom::Echo | Symptom::OtherDialect) {
            let error = Error::Timeout { unit: exchange.unit, symptom: exchange.symptom };
            return self.finish(State::Failed(error));
        }
        exchange.retries_left -= 1;
        add(&mut exchange.counters.retries, 1);
        self.state = State::Queued { since: now };
        self.poll_queued(now, now)
    }

    fn finish(&mut self, state: State) -> Action<'_> {
        self.state = state;
        Action::Finished
    }
}

impl Framing {
    /// The PDU of the checked frame in `buffer`.
    fn pdu<'a>(&self, buffer: &'a Buffer) -> &'a [u8] {
        match (self, buffer.bytes()) {
            (Self::Rtu(_), [_, pdu @ .., _, _]) | (Self::Tcp(_), [_, _, _, _, _, _, _, pdu @ ..]) => pdu,
            _ => &[],
        }
    }
}
