//! Why an exchange failed.

use core::convert::Infallible;
use core::fmt;

use crate::pdu::{self, Exception};
use crate::{Unit, tcp};

/// Why an exchange failed. `E` is the error of the transport.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum Error<E = Infallible> {
    /// The server understood the request and refused it.
    #[error("unit {unit} refused the request with {exception}")]
    Exception { unit: Unit, exception: Exception },
    /// The last attempt's deadline passed.
    #[error("timed out waiting for unit {unit}: {symptom}")]
    Timeout { unit: Unit, symptom: Symptom },
    /// What came in answer to the request does not fit it.
    #[error("wrong reply from unit {unit}: {symptom}")]
    WrongReply { unit: Unit, symptom: Symptom },
    /// The transport failed.
    #[error("the link failed")]
    Io(#[source] E),
    /// The dialect does not allow the request. Nothing was sent.
    #[error("the request cannot be sent: {0}")]
    Request(pdu::Error),
    /// Nothing was sent.
    #[error("a read cannot be broadcast: unit 0 never replies")]
    BroadcastRead,
    /// Nothing was sent.
    #[error("the line never fell silent: another client is talking, or the line is noisy")]
    LineBusy,
    /// The connection has to be made anew.
    #[error("the peer does not speak Modbus TCP: {0}")]
    NotModbus(tcp::Error),
    /// An earlier exchange left a TCP connection in the middle of a frame. Nothing was sent.
    #[error("the connection is out of step and has to be made anew")]
    OutOfStep,
    /// [`Client::response`](super::Client::response) was called too early.
    #[error("no exchange has finished")]
    Unfinished,
}

impl<E> Error<E> {
    /// The server's refusal, if that is what this is.
    pub const fn exception(&self) -> Option<Exception> {
        match self {
            Self::Exception { exception, .. } => Some(*exception),
            _ => None,
        }
    }

    /// Whether no reply came in time, be it to this client or to a gateway.
    pub const fn is_timeout(&self) -> bool {
        matches!(self, Self::Timeout { .. } | Self::Exception { exception: Exception::GATEWAY_TARGET_SILENT, .. })
    }

    /// Whether a write that failed so may have been carried out all the same. If so, read back before you repeat it.
    pub const fn may_have_applied(&self) -> bool {
        match self {
            Self::Exception { exception, .. } => !matches!(exception.code(), 0x01..=0x03 | 0x06 | 0x07 | 0x09 | 0x0A),
            Self::Request(_) | Self::BroadcastRead | Self::LineBusy | Self::OutOfStep => false,
            _ => true,
        }
    }

    /// The same error with the transport's part converted.
    pub fn map_io<F>(self, convert: impl FnOnce(E) -> F) -> Error<F> {
        match self {
            Self::Exception { unit, exception } => Error::Exception { unit, exception },
            Self::Timeout { unit, symptom } => Error::Timeout { unit, symptom },
            Self::WrongReply { unit, symptom } => Error::WrongReply { unit, symptom },
            Self::Io(error) => Error::Io(convert(error)),
            Self::Request(error) => Error::Request(error),
            Self::BroadcastRead => Error::BroadcastRead,
            Self::LineBusy => Error::LineBusy,
            Self::NotModbus(error) => Error::NotModbus(error),
            Self::OutOfStep => Error::OutOfStep,
            Self::Unfinished => Error::Unfinished,
        }
    }
}

impl<E> From<pdu::Error> for Error<E> {
    fn from(error: pdu::Error) -> Self {
        Self::Request(error)
    }
}

/// What was heard in place of the reply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Symptom {
    /// Nothing.
    Silence,
    /// Bytes that form no frame.
    Noise,
    /// The start of the reply.
    CutShort,
    /// The reply, with a wrong checksum.
    Checksum,
    /// A reply from the right unit to another request.
    Mismatch,
    /// A reply from this other unit.
    OtherUnit(Unit),
    /// Not the echo that the settings promise.
    NoEcho,
    /// A reply with twice or half the data that was asked for.
    OtherDialect,
    /// The request itself, though the settings say that there is no echo.
    Echo,
}

impl Symptom {
    pub(super) fn most_telling(self, other: Self) -> Self {
        let rank = |symptom| match symptom {
            Self::Silence => 0,
            Self::Noise => 1,
            Self::CutShort => 2,
            Self::Checksum => 3,
            Self::Mismatch => 4,
            Self::OtherUnit(_) => 5,
            Self::NoEcho => 6,
            Self::OtherDialect => 7,
            Self::Echo => 8,
        };
        if rank(other) > rank(self) { other } else { self }
    }
}

impl fmt::Display for Symptom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Silence => "nothing came back",
            Self::Noise => "only noise came back",
            Self::CutShort => "the reply was cut short",
            Self::Checksum => "the reply failed its checksum",
            Self::Mismatch => "a reply came, but not to this request",
            Self::OtherUnit(unit) => return write!(f, "unit {unit} replied instead"),
            Self::NoEcho => "echo is set, but the request did not come back",
            Self::OtherDialect => {
                "the length of the reply fits the other dialect (Modbus counts words, VibrobitRTU bytes)"
            }
            Self::Echo => "the request came back, so the adapter has an echo, which is not set",
        })
    }
}
