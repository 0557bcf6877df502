//! The host's ends of the two streams, and how each tells what is new from what was left in it.
//!
//! A stream stands still between procedures, for a time that the driver cannot see, and after a new synchronization the
//! module sends an interrupted message again (3.6.4.4.4.3).

use core::time::Duration;

use flatstream::{Config, Endpoint, Fault, Frame};
use vibrobit_regs::cm4810::{Status, Values};

use super::{Error, broken_wires};

/// More cycles than any round trip takes.
pub(super) const ROUND_TRIP_CYCLES: u32 = 16;

/// A module that has sent nothing for this long, and for a round trip, has no buffer left to send.
const IDLE: Duration = Duration::from_millis(300);

/// A whole message of values.
pub(super) struct Measurement {
    pub(super) counts: Values,
    pub(super) status: Status,
    /// Whether it belongs to the locked buffers.
    pub(super) is_locked: bool,
    /// Whether it may be from before the last [`ValueStream::distrust`].
    pub(super) is_stale: bool,
}

#[derive(Debug)]
pub(super) struct ValueStream {
    endpoint: Endpoint<0, 13>,
    message: [u8; Values::BYTES],
    is_locked: bool,
    is_stale: bool,
    /// A message that begins within this many cycles was already waiting.
    distrusted_cycles: u32,
    /// Whether a message ended in the last cycle. The module starts no other until that is acknowledged.
    has_just_ended: bool,
    /// Since the last message.
    broken_wires: Status,
}

impl ValueStream {
    pub(super) fn new() -> Result<Self, flatstream::Error> {
        Ok(Self {
            endpoint: Endpoint::new(Config::new())?,
            message: [0; Values::BYTES],
            is_locked: false,
            is_stale: false,
            distrusted_cycles: ROUND_TRIP_CYCLES,
            has_just_ended: false,
            broken_wires: Status::empty(),
        })
    }

    /// Marks what is under way or waiting as stale, if anything can be.
    pub(super) const fn distrust(&mut self) {
        if !self.has_just_ended {
            (self.is_stale, self.distrusted_cycles) = (true, ROUND_TRIP_CYCLES);
        }
    }

    /// What was measured under the old settings cannot be scaled by the new.
    pub(super) const fn handle_new_settings(&mut self) {
        (self.is_locked, self.has_just_ended) = (false, false);
        self.distrust();
    }

    pub(super) fn poll_transmit(&mut self) -> Frame<0> {
        self.endpoint.poll_transmit(&mut ())
    }

    /// Whether the module has started the stream over, as it does after a power cycle.
    pub(super) fn poll_restart(&mut self) -> bool {
        self.endpoint.poll_fault() == Some(Fault::PeerStoppedTransmitting)
    }

    pub(super) fn handle_frame<E: core::error::Error>(
        &mut self,
        frame: &Frame<13>,
        status: Status,
        lock_is_fresh: bool,
    ) -> Result<Option<Measurement>, Error<E>> {
        self.distrusted_cycles =
            if self.endpoint.can_receive() { self.distrusted_cycles.saturating_sub(1) } else { ROUND_TRIP_CYCLES };
        self.broken_wires |= broken_wires(status);
        let mut ended = None;
        for fragment in self.endpoint.handle_frame(frame) {
            if fragment.offset() == 0 {
                (self.is_locked, self.is_stale) = (lock_is_fresh, self.distrusted_cycles > 0);
            }
            if let Some(message) = fragment.assemble(&mut self.message)? {
                let wrong_length = |_| Error::Length { expected: Values::BYTES, found: message.len() };
                ended = Some(Measurement {
                    counts: Values::decode(message.try_into().map_err(wrong_length)?),
                    status: status | core::mem::take(&mut self.broken_wires),
                    is_locked: self.is_locked,
                    is_stale: self.is_stale,
                });
            }
        }
        self.has_just_ended = ended.is_some();
        Ok(ended)
    }
}

#[derive(Debug)]
pub(super) struct BufferStream {
    pub(super) endpoint: Endpoint<4, 5>,
    request: Option<[u8; 3]>,
    /// Outlives a dropped future.
    is_uploading: bool,
    is_within_message: bool,
    /// For how long the open stream has carried nothing.
    idle_for: Duration,
}

impl BufferStream {
    pub(super) fn new() -> Result<Self, flatstream::Error> {
        let endpoint = Endpoint::new(Config::new())?;
        Ok(Self { endpoint, request: None, is_uploading: false, is_within_message: false, idle_for: Duration::ZERO })
    }

    pub(super) fn poll_transmit(&mut self) -> Frame<4> {
        self.endpoint.poll_transmit(&mut self.request)
    }

    pub(super) fn handle_frame(&mut self, frame: Frame<5>, cycle_time: Duration, mut take: impl FnMut(&[u8], bool)) {
        self.idle_for = self.idle_for.saturating_add(cycle_time);
        for piece in self.endpoint.handle_frame(&frame) {
            (self.is_within_message, self.idle_for) = (!piece.is_last(), Duration::ZERO);
            take(piece.bytes(), piece.is_last());
        }
        self.is_within_message &= self.endpoint.can_receive();
        if self.is_within_message || !self.endpoint.can_receive() {
            self.idle_for = Duration::ZERO;
        }
    }

    /// Breaks off an upload that did not [`finish`](Self::finish).
    pub(super) fn abandon(&mut self) {
        if core::mem::take(&mut self.is_uploading) {
            self.endpoint.resynchronize();
            (self.request, self.idle_for) = (None, Duration::ZERO);
        }
    }

    /// Queues `request`, if the stream is open both ways and carries nothing older.
    pub(super) fn try_request(&mut self, request: [u8; 3], cycle_time: Duration) -> bool {
        while self.endpoint.poll_fault().is_some() {}
        let is_idle = self.idle_for >= IDLE.max(cycle_time.saturating_mul(ROUND_TRIP_CYCLES));
        self.is_uploading = is_idle && self.endpoint.can_transmit() && self.request.is_none();
        if self.is_uploading {
            self.request = Some(request);
        }
        self.is_uploading
    }

    /// The one message that was asked for has come, so no other will.
    pub(super) const fn finish(&mut self) {
        (self.is_uploading, self.idle_for) = (false, Duration::MAX);
    }
}
