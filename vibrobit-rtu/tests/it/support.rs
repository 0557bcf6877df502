//! Frames by hand, and a peer that follows a script.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::time::Duration;

use vibrobit_rtu::blocking::{Blocking, Connection};
use vibrobit_rtu::rtu::Line;
use vibrobit_rtu::transport::Transport;
use vibrobit_rtu::{Instant, Unit, client};

pub(crate) const ONE: Unit = Unit::new(1);
pub(crate) const LINE: Line = Line::new(9600);

pub(crate) fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

/// `bytes` and their checksum, worked out bit by bit as the standard describes it.
pub(crate) fn sealed(mut bytes: Vec<u8>) -> Vec<u8> {
    let shift = |crc: u16, _| if crc & 1 == 1 { crc >> 1 ^ 0xA001 } else { crc >> 1 };
    let crc = bytes.iter().fold(0xFFFF, |crc, &byte| (0..8).fold(crc ^ u16::from(byte), shift));
    bytes.extend(crc.to_le_bytes());
    bytes
}

pub(crate) fn frame(text: &str) -> Vec<u8> {
    sealed(hex(text))
}

pub(crate) const fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

/// What follows one request: bytes, each lot so many milliseconds after it.
pub(crate) type Reaction = Vec<(u64, Vec<u8>)>;

/// A transport on virtual time that meets each request with the next reaction, and logs it.
#[derive(Debug, Default)]
pub(crate) struct Script {
    now: Instant,
    reactions: VecDeque<Reaction>,
    pub(crate) arriving: Vec<(Instant, Vec<u8>)>,
    pub(crate) sent: Vec<(Instant, Vec<u8>)>,
}

pub(crate) fn scripted(config: client::Config, reactions: impl IntoIterator<Item = Reaction>) -> Connection<Script> {
    Connection::new(Script { reactions: reactions.into_iter().collect(), ..Script::default() }, config)
}

impl Transport for Script {
    type Error = Infallible;

    fn now(&self) -> Instant {
        self.now
    }

    async fn sleep_until(&mut self, deadline: Instant) {
        self.now = self.now.max(deadline);
    }

    async fn send(&mut self, bytes: &[u8]) -> Result<(), Infallible> {
        self.sent.push((self.now, bytes.to_vec()));
        let reaction = self.reactions.pop_front().unwrap_or_default();
        self.arriving.extend(reaction.into_iter().map(|(delay, bytes)| (self.now + ms(delay), bytes)));
        self.arriving.sort_by_key(|&(at, _)| at);
        Ok(())
    }

    async fn receive(&mut self, deadline: Instant, buffer: &mut [u8]) -> Result<usize, Infallible> {
        let Some((at, bytes)) = self.arriving.first_mut().filter(|(at, _)| *at <= deadline) else {
            self.now = self.now.max(deadline);
            return Ok(0);
        };
        self.now = self.now.max(*at);
        let len = bytes.len().min(buffer.len());
        buffer[..len].copy_from_slice(bytes.drain(..len).as_slice());
        if bytes.is_empty() {
            self.arriving.remove(0);
        }
        Ok(len)
    }
}

impl Blocking for Script {}
