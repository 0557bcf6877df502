//! The receiving half of the handshake.

use crate::wire::Nibble;
use crate::{Decoder, Fault, Fragments};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Receiver {
    answer: Nibble,
    decoder: Decoder,
    pub(super) paused: bool,
    pub(super) fault: Option<Fault>,
}

impl Receiver {
    pub(super) const fn answer(&self) -> Nibble {
        self.answer
    }

    pub(super) fn close(&mut self) {
        self.answer = Nibble::RESET;
        self.decoder = Decoder::new();
    }

    pub(super) fn handle_request<'a>(&mut self, request: Nibble, sequence: &'a [u8]) -> Fragments<'a> {
        if !request.sync {
            if self.answer.sync {
                self.fault = Some(Fault::PeerStoppedTransmitting);
                self.close();
            }
            self.answer = request;
            return Fragments::default();
        }
        // Only the step before it leads to SyncAck. A receiver that has just started would otherwise join a running
        // stream, and take the tail of a message for a whole one.
        if self.answer == Nibble::PROBE {
            self.answer = Nibble::OPEN;
        }
        // After a gap the receiver stands still until the missing sequence comes again.
        if self.paused || request != self.answer.advanced(1) {
            return Fragments::default();
        }
        self.answer = request;
        self.decoder.decode(sequence)
    }
}
