//! A server on a TCP connection.

use super::{Handler, respond};
use crate::buffer::Buffer;
use crate::tcp::{self, Frame};
use crate::transport::{CHUNK_LEN, Transport};
use crate::{Dialect, Instant};

/// A Modbus TCP server for one connection, with no I/O of its own. Not being a gateway, it answers to any unit.
///
/// Give it what arrives with [`handle_bytes`](Self::handle_bytes), send what [`poll_transmit`](Self::poll_transmit)
/// returns until it returns `None`, and repeat with the bytes that were not taken.
#[derive(Clone, Debug)]
pub struct TcpServer {
    dialect: Dialect,
    heard: Buffer,
    reply: Buffer,
}

/// Why a connection cannot be served any longer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum StreamError<E> {
    /// The client does not speak Modbus TCP.
    #[error(transparent)]
    Frame(#[from] tcp::Error),
    /// The transport failed, or the client left.
    #[error(transparent)]
    Io(E),
}

impl TcpServer {
    /// A server for a new connection.
    pub const fn new(dialect: Dialect) -> Self {
        Self { dialect, heard: Buffer::new(), reply: Buffer::new() }
    }

    /// Replaces the dialect for the requests not yet answered.
    pub const fn set_dialect(&mut self, dialect: Dialect) {
        self.dialect = dialect;
    }

    /// Takes what there is room for, which is a whole request at least, and returns the rest.
    #[must_use = "the rest is to be given again after polling"]
    pub fn handle_bytes<'a>(&mut self, bytes: &'a [u8]) -> &'a [u8] {
        self.heard.extend(bytes)
    }

    /// Carries out the oldest whole request, if any, and returns its reply. After an error, close the connection.
    pub fn poll_transmit(&mut self, handler: &mut (impl Handler + ?Sized)) -> Result<Option<&[u8]>, tcp::Error> {
        let Some(request) = Frame::parse_prefix(self.heard.bytes())? else { return Ok(None) };
        let [_, _, _, _, _, _, _, out @ ..] = self.reply.storage();
        let pdu_len = respond(self.dialect, request.pdu(), handler, out).len();
        let len = tcp::seal(self.reply.storage(), request.transaction(), request.unit(), pdu_len);
        self.reply.set_len(len);
        self.heard.discard(request.wire_len());
        handler.replied();
        Ok(Some(self.reply.bytes()))
    }

    /// Serves `handler` over `transport` until `deadline`.
    ///
    /// # Cancel safety
    ///
    /// Dropping the future may cut a reply short: close the connection.
    pub async fn serve_until<T: Transport>(
        &mut self,
        deadline: Instant,
        transport: &mut T,
        handler: &mut impl Handler,
    ) -> Result<(), StreamError<T::Error>> {
        let mut chunk = [0; CHUNK_LEN];
        loop {
            let len = transport.receive(deadline, &mut chunk).await.map_err(StreamError::Io)?;
            let mut rest = chunk.get(..len).unwrap_or_default();
            while !rest.is_empty() {
                rest = self.handle_bytes(rest);
                while let Some(reply) = self.poll_transmit(handler)? {
                    transport.send(reply).await.map_err(StreamError::Io)?;
                }
            }
            if transport.now() >= deadline {
                return Ok(());
            }
        }
    }
}
