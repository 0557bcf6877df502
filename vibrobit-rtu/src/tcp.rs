//! Modbus TCP frames.

use crate::buffer::{Writer, copy};
use crate::{NoRoom, Unit, pdu};

/// The longest frame of any dialect.
pub const MAX_LEN: usize = pdu::MAX_LEN + HEADER_LEN;

pub(crate) const HEADER_LEN: usize = 7;

/// Why bytes are not a frame. A stream has no way back into step after one of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum Error {
    #[error("expected the Modbus protocol identifier 0, got {0:#06X}")]
    Protocol(u16),
    #[error("expected a length field from 2 to {max}, got {0}", max = pdu::MAX_LEN + 1)]
    LengthField(u16),
    #[error("expected as many bytes as the header says, got {0}")]
    Length(usize),
}

/// A transaction identifier, a unit and a PDU.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Frame<'a> {
    transaction: u16,
    unit: Unit,
    pdu: &'a [u8],
}

impl<'a> Frame<'a> {
    /// A frame to [`encode`](Self::encode).
    pub const fn new(transaction: u16, unit: Unit, pdu: &'a [u8]) -> Self {
        Self { transaction, unit, pdu }
    }

    /// Checks that `bytes` are exactly one frame.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, Error> {
        Self::parse_prefix(bytes)?.filter(|frame| frame.wire_len() == bytes.len()).ok_or(Error::Length(bytes.len()))
    }

    /// The frame at the start of `stream`, or `None` until all of it has come.
    pub fn parse_prefix(stream: &'a [u8]) -> Result<Option<Self>, Error> {
        let (&[transaction, protocol, length, ..], Some([unit, rest @ ..])) = (stream.as_chunks().0, stream.get(6..))
        else {
            return Ok(None);
        };
        let [transaction, protocol, length] = [transaction, protocol, length].map(u16::from_be_bytes);
        if protocol != 0 {
            return Err(Error::Protocol(protocol));
        }
        if length < 2 || usize::from(length) > pdu::MAX_LEN + 1 {
            return Err(Error::LengthField(length));
        }
        Ok(rest.get(..usize::from(length) - 1).map(|pdu| Self::new(transaction, Unit::new(*unit), pdu)))
    }

    /// Writes the frame to the start of `out` and returns it.
    pub fn encode<'b>(&self, out: &'b mut [u8]) -> Result<&'b [u8], NoRoom> {
        let mut writer = Writer::new(out);
        writer.bytes(header(self.transaction, self.unit, self.pdu.len())).bytes(self.pdu.iter().copied());
        writer.finish()
    }

    /// The number that pairs a response with its request.
    pub const fn transaction(&self) -> u16 {
        self.transaction
    }

    /// The server that is asked, or that answers. Only a gateway needs it.
    pub const fn unit(&self) -> Unit {
        self.unit
    }

    /// The function code and its data.
    pub const fn pdu(&self) -> &'a [u8] {
        self.pdu
    }

    /// The number of bytes on the wire.
    pub const fn wire_len(&self) -> usize {
        self.pdu.len() + HEADER_LEN
    }
}

fn header(transaction: u16, unit: Unit, pdu_len: usize) -> [u8; HEADER_LEN] {
    let [id_high, id_low] = transaction.to_be_bytes();
    let [length_high, length_low] = u16::try_from(pdu_len + 1).unwrap_or(u16::MAX).to_be_bytes();
    [id_high, id_low, 0, 0, length_high, length_low, unit.get()]
}

/// Completes the frame whose PDU lies in `out` after the header, and returns its length.
pub(crate) fn seal(out: &mut [u8], transaction: u16, unit: Unit, pdu_len: usize) -> usize {
    copy(out, header(transaction, unit, pdu_len)) + pdu_len
}
