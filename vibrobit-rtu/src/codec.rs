//! Framing for `tokio-util`, for gateways, loggers and servers built on `Framed`.
//!
//! A codec has no clock and pairs nothing: for a client, use a [`Connection`](crate::link::Connection) over
//! [`TokioIo`](crate::transport::TokioIo). A server passes each PDU to [`respond`](crate::server::respond).

use std::io;

use bytes::{Buf, Bytes, BytesMut};
use tokio_util::codec::{Decoder, Encoder};

use crate::pdu::{self, Direction};
use crate::{Dialect, NoRoom, Unit, rtu, tcp};

/// A frame that owns its PDU.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// The number that pairs a response with its request over TCP; 0 over RTU.
    pub transaction: u16,
    /// The server that is asked, or that answers.
    pub unit: Unit,
    /// The function code and its data.
    pub pdu: Bytes,
}

impl Message {
    /// A message with these fields.
    pub fn new(transaction: u16, unit: Unit, pdu: impl Into<Bytes>) -> Self {
        Self { transaction, unit, pdu: pdu.into() }
    }

    fn append(&self, out: &mut BytesMut, encode: impl FnOnce(&mut [u8]) -> Result<&[u8], NoRoom>) -> io::Result<()> {
        let invalid = |error: pdu::Error| io::Error::new(io::ErrorKind::InvalidInput, error);
        if !(1..=pdu::MAX_LEN).contains(&self.pdu.len()) {
            return Err(invalid(pdu::Error::Bytes { found: self.pdu.len(), max: pdu::MAX_LEN }));
        }
        out.extend_from_slice(encode(&mut [0; tcp::MAX_LEN]).map_err(|error| invalid(error.into()))?);
        Ok(())
    }
}

/// Modbus TCP frames, in either direction. A bad header ends the stream with an error.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct TcpCodec;

impl TcpCodec {
    /// A codec for a new stream.
    pub const fn new() -> Self {
        Self
    }
}

impl Decoder for TcpCodec {
    type Item = Message;
    type Error = io::Error;

    fn decode(&mut self, stream: &mut BytesMut) -> io::Result<Option<Message>> {
        let parsed =
            tcp::Frame::parse_prefix(stream).map_err(|error| io::Error::new(io::ErrorKind::InvalidData, error));
        let Some(frame) = parsed? else { return Ok(None) };
        let (transaction, unit, len) = (frame.transaction(), frame.unit(), frame.wire_len());
        Ok(Some(Message::new(transaction, unit, stream.split_to(len).split_off(tcp::HEADER_LEN))))
    }
}

impl Encoder<Message> for TcpCodec {
    type Error = io::Error;

    fn encode(&mut self, message: Message, out: &mut BytesMut) -> io::Result<()> {
        message.append(out, |buffer| tcp::Frame::new(message.transaction, message.unit, &message.pdu).encode(buffer))
    }
}

/// RTU frames, found by their length rules. Bytes that start no frame are skipped and counted.
///
/// With no silence to go by, noise that looks like the start of a long frame holds back the frames after it until that
/// length has come.
#[derive(Clone, Copy, Debug)]
pub struct RtuCodec {
    dialect: Dialect,
    incoming: Direction,
    skipped: u64,
}

impl RtuCodec {
    /// A codec that decodes frames travelling in the direction `incoming`, and encodes any.
    pub const fn new(dialect: Dialect, incoming: Direction) -> Self {
        Self { dialect, incoming, skipped: 0 }
    }

    /// Changes the direction of the next frames, for listening to both sides of a line.
    pub const fn set_incoming(&mut self, incoming: Direction) {
        self.incoming = incoming;
    }

    /// The number of bytes that were in no frame.
    pub const fn skipped(&self) -> u64 {
        self.skipped
    }

    fn next(&mut self, stream: &mut BytesMut, has_ended: bool) -> Option<Message> {
        while !stream.is_empty() {
            match rtu::Frame::parse_prefix(self.dialect, self.incoming, stream) {
                Ok(Some(frame)) => {
                    let (unit, len, pdu_len) = (frame.unit(), frame.wire_len(), frame.pdu().len());
                    return Some(Message::new(0, unit, stream.split_to(len).freeze().slice(1..=pdu_len)));
                }
                Ok(None) if !has_ended && stream.len() < rtu::MAX_LEN => break,
                _ => {
                    stream.advance(1);
                    self.skipped += 1;
                }
            }
        }
        None
    }
}

impl Decoder for RtuCodec {
    type Item = Message;
    type Error = io::Error;

    fn decode(&mut self, stream: &mut BytesMut) -> io::Result<Option<Message>> {
        Ok(self.next(stream, false))
    }

    fn decode_eof(&mut self, stream: &mut BytesMut) -> io::Result<Option<Message>> {
        Ok(self.next(stream, true))
    }
}

impl Encoder<Message> for RtuCodec {
    type Error = io::Error;

    fn encode(&mut self, message: Message, out: &mut BytesMut) -> io::Result<()> {
        message.append(out, |buffer| rtu::Frame::new(message.unit, &message.pdu).encode(buffer))
    }
}
