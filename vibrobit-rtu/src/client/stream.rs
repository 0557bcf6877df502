//! Finding the reply in a TCP stream.

use super::{Error, Exchange, Expected, Symptom, add};
use crate::buffer::copy;
use crate::tcp::{self, Frame};

/// Follows the stream frame by frame, and keeps only the awaited one, in `Exchange::heard`.
#[derive(Clone, Debug, Default)]
pub(super) struct Stream {
    transaction: u16,
    /// The header that is arriving.
    header: [u8; tcp::HEADER_LEN],
    header_len: usize,
    /// The bytes still to come of the PDU after it.
    pdu_left: usize,
    /// Whether that PDU is the one awaited.
    is_wanted: bool,
    /// What put the stream out of step for good.
    pub(super) fault: Option<Error>,
}

impl Stream {
    /// A repeat keeps its number: a late reply to the first attempt is as good as any.
    pub(super) fn next_transaction(&mut self) -> Result<u16, Error> {
        self.transaction = self.transaction.wrapping_add(1);
        self.is_wanted = false;
        self.fault.map_or(Ok(self.transaction), |_| Err(Error::OutOfStep))
    }

    /// Takes `bytes` up to the end of a header or of a PDU, and returns the rest.
    pub(super) fn take<'a>(&mut self, exchange: &mut Exchange, bytes: &'a [u8], is_awaiting: bool) -> &'a [u8] {
        if self.fault.is_some() {
            return &[];
        }
        if self.pdu_left > 0 {
            let (pdu, rest) = bytes.split_at_checked(self.pdu_left).unwrap_or((bytes, &[]));
            self.pdu_left -= pdu.len();
            if self.is_wanted {
                exchange.heard.extend(pdu);
            }
            return rest;
        }
        let taken = copy(self.header.get_mut(self.header_len..).unwrap_or_default(), bytes.iter().copied());
        self.header_len += taken;
        if self.header_len == tcp::HEADER_LEN {
            self.header_len = 0;
            self.begin_frame(exchange, is_awaiting);
        }
        bytes.get(taken..).unwrap_or_default()
    }

    fn begin_frame(&mut self, exchange: &mut Exchange, is_awaiting: bool) {
        if let Err(error) = Frame::parse_prefix(&self.header) {
            self.fault = Some(Error::NotModbus(error));
            return;
        }
        let [id_high, id_low, _, _, length_high, length_low, _] = self.header;
        self.pdu_left = usize::from(u16::from_be_bytes([length_high, length_low])) - 1;
        self.is_wanted = is_awaiting && u16::from_be_bytes([id_high, id_low]) == self.transaction;
        if self.is_wanted {
            exchange.heard.clear();
            exchange.heard.extend(&self.header);
        } else {
            add(&mut exchange.counters.foreign_frames, 1);
            exchange.note(Symptom::Mismatch);
        }
    }

    /// Whether the reply has come. One with the right number and the wrong contents is an error at once.
    pub(super) fn find_reply(&mut self, exchange: &Exchange, expected: Expected) -> Result<bool, Error> {
        if let Some(fault) = self.fault {
            return Err(fault);
        }
        let (true, Ok(frame)) = (self.is_wanted, Frame::parse(exchange.heard.bytes())) else { return Ok(false) };
        self.is_wanted = false;
        if frame.unit() == exchange.unit && expected.is_met_by(frame.pdu()) {
            return Ok(true);
        }
        Err(Error::WrongReply {
            unit: exchange.unit,
            symptom: expected.diagnose(exchange.unit, frame.unit(), frame.pdu()),
        })
    }

    pub(super) fn time_out(&self, exchange: &mut Exchange) {
        if self.header_len > 0 || self.pdu_left > 0 {
            exchange.note(Symptom::CutShort);
        }
    }
}
