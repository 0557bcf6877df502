//! A serial line in memory, on virtual time, with a real [`Server`] at its far end.
//!
//! ```
//! use vibrobit_rtu::link::Link;
//! use vibrobit_rtu::loopback::Loopback;
//! use vibrobit_rtu::pdu::Direction;
//! use vibrobit_rtu::{Dialect, Unit, blocking, rtu::Line, server};
//!
//! let unit = Unit::new(1);
//! let config = server::Config::new(unit, Dialect::MODBUS, Line::new(19_200));
//! let mut link = Loopback::new(config, [0_u16; 4]).connect();
//!
//! // Every reply is lost: the write fails, and yet it was carried out.
//! link.transport_mut().on_frame(|frame, _| {
//!     if frame.direction == Direction::Response {
//!         frame.bytes.clear();
//!     }
//! });
//! let error = blocking::run(link.write_register(unit, 2, 7)).unwrap_err();
//! assert!(error.is_timeout() && error.may_have_applied());
//! assert_eq!(link.transport().handler(), &[0, 0, 7, 0]);
//! ```

use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::convert::Infallible;
use core::fmt;
use core::time::Duration;

use crate::blocking::Blocking;
use crate::buffer::copy;
use crate::link::Connection;
use crate::pdu::Direction;
use crate::server::{self, Handler, Server};
use crate::transport::Transport;
use crate::{Instant, client};

/// A frame about to cross the line, for a hook to watch or to damage.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transit {
    /// Which way it goes.
    pub direction: Direction,
    /// When it starts.
    pub at: Instant,
    /// What will arrive, from the unit to the checksum. Clear it to lose the frame.
    pub bytes: Vec<u8>,
    /// Holds back the bytes from this offset on, for so long.
    pub pause: Option<(usize, Duration)>,
}

type TimeHook<H> = dyn FnMut(Instant, &mut H, &mut Server);
type FrameHook<H> = dyn FnMut(&mut Transit, &mut H);

/// A [`Transport`] to a server for `H`. Its clock starts at zero and moves only while the client waits.
pub struct Loopback<H> {
    now: Instant,
    server: Server,
    handler: H,
    to_server: Wire,
    to_client: Wire,
    on_time: Option<Box<TimeHook<H>>>,
    on_frame: Option<Box<FrameHook<H>>>,
}

impl<H: Handler> Loopback<H> {
    /// A line to a server with these settings.
    pub fn new(config: server::Config, handler: H) -> Self {
        let (to_server, to_client) = Default::default();
        let server = Server::new(config);
        Self { now: Instant::ZERO, server, handler, to_server, to_client, on_time: None, on_frame: None }
    }

    /// Adds a client with the server's dialect and speed. For other settings, use [`Connection::new`].
    pub fn connect(self) -> Connection<Self> {
        let server::Config { dialect, line, .. } = self.server.config();
        Connection::new(self, client::Config::rtu(dialect, line))
    }

    /// Calls `hook` whenever the clock has moved, before the server acts: the place to run a model up to that moment,
    /// and to pass its settings on to the server.
    pub fn on_time(&mut self, hook: impl FnMut(Instant, &mut H, &mut Server) + 'static) {
        self.on_time = Some(Box::new(hook));
    }

    /// Calls `hook` with every frame before it crosses the line.
    pub fn on_frame(&mut self, hook: impl FnMut(&mut Transit, &mut H) + 'static) {
        self.on_frame = Some(Box::new(hook));
    }

    /// The data behind the server.
    pub const fn handler(&self) -> &H {
        &self.handler
    }

    /// The data behind the server.
    pub const fn handler_mut(&mut self) -> &mut H {
        &mut self.handler
    }

    fn transmit(&mut self, direction: Direction, bytes: Vec<u8>) {
        let mut transit = Transit { direction, at: self.now, bytes, pause: None };
        if let Some(hook) = &mut self.on_frame {
            hook(&mut transit, &mut self.handler);
        }
        let wire = if direction == Direction::Request { &mut self.to_server } else { &mut self.to_client };
        wire.carry(self.now, &transit, self.server.config().line.character_us);
    }

    /// Moves the clock to the server's next event, or to `limit` if that comes first.
    fn step(&mut self, limit: Instant) {
        let events = [self.to_server.next_arrival(), self.server.poll_timeout()];
        self.now = events.into_iter().flatten().fold(limit, Instant::min).max(self.now);
        if let Some(hook) = &mut self.on_time {
            hook(self.now, &mut self.handler, &mut self.server);
        }
        while let Some(batch) = self.to_server.take(self.now, usize::MAX) {
            self.server.handle_bytes(self.now, &batch);
        }
        if let Some(reply) = self.server.poll_transmit(self.now, &mut self.handler).map(<[u8]>::to_vec) {
            self.transmit(Direction::Response, reply);
        }
    }
}

impl<H: Handler> Transport for Loopback<H> {
    type Error = Infallible;

    fn now(&self) -> Instant {
        self.now
    }

    async fn sleep_until(&mut self, deadline: Instant) {
        while self.now < deadline {
            self.step(deadline);
        }
    }

    async fn send(&mut self, bytes: &[u8]) -> Result<(), Infallible> {
        self.transmit(Direction::Request, bytes.to_vec());
        Ok(())
    }

    async fn receive(&mut self, deadline: Instant, buffer: &mut [u8]) -> Result<usize, Infallible> {
        loop {
            if let Some(batch) = self.to_client.take(self.now, buffer.len()) {
                return Ok(copy(buffer, batch));
            }
            if self.now >= deadline {
                return Ok(0);
            }
            self.step(self.to_client.next_arrival().map_or(deadline, |arrival| arrival.min(deadline)));
        }
    }
}

impl<H> Blocking for Loopback<H> {}

impl<H> fmt::Debug for Loopback<H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Loopback").field("now", &self.now).field("server", &self.server).finish_non_exhaustive()
    }
}

/// Bytes on their way in one direction, in order, in batches as a UART's FIFO would hand them over.
#[derive(Default)]
struct Wire(VecDeque<(Instant, Vec<u8>)>);

impl Wire {
    /// Shorter than any silence, so that only a pause looks like one.
    const BATCH_US: u32 = 1500;

    fn carry(&mut self, now: Instant, transit: &Transit, character_us: u32) {
        let (offset, pause) = transit.pause.unwrap_or_default();
        let (before, after) = transit.bytes.split_at(offset.min(transit.bytes.len()));
        let mut at = self.0.back().map_or(now, |&(last, _)| last.max(now));
        for (bytes, delay) in [(before, Duration::ZERO), (after, pause)] {
            at += delay;
            for batch in bytes.chunks((Self::BATCH_US / character_us).max(1) as usize) {
                at = at.plus_micros(u64::from(character_us) * batch.len() as u64);
                self.0.push_back((at, batch.to_vec()));
            }
        }
    }

    fn next_arrival(&self) -> Option<Instant> {
        self.0.front().map(|&(at, _)| at)
    }

    /// Up to `max` bytes of a batch that has arrived.
    fn take(&mut self, now: Instant, max: usize) -> Option<Vec<u8>> {
        let (at, mut batch) = self.0.pop_front_if(|(at, _)| *at <= now)?;
        if batch.len() > max {
            self.0.push_front((at, batch.split_off(max)));
        }
        Some(batch)
    }
}
