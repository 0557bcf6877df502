//! Requests and responses, apart from how they travel.
//!
//! The types are the same in every [`Dialect`]: sizes are a [`Quantity`], and register data is a little-endian memory
//! image. The dialect decides what they become on the wire.
//!
//! ```
//! use vibrobit_rtu::Dialect;
//! use vibrobit_rtu::pdu::{Quantity, Request};
//!
//! let request = Request::ReadHolding { address: 0x0100, quantity: Quantity::bytes(4) };
//! assert_eq!(request.encode(Dialect::MODBUS, &mut [0; 8])?, [0x03, 0x01, 0x00, 0x00, 2]);
//! assert_eq!(request.encode(Dialect::VIBROBIT_RTU, &mut [0; 8])?, [0x03, 0x01, 0x00, 0x00, 4]);
//! # Ok::<(), vibrobit_rtu::pdu::Error>(())
//! ```

mod codes;
mod data;
mod length;
mod request;
mod response;

pub use codes::{Diagnostic, Exception, Function};
pub use data::{Bits, Quantity, Registers};
pub(crate) use length::length;
pub use length::{Direction, Length, LengthRule};
pub use request::Request;
pub use response::Response;

use crate::{Dialect, NoRoom};

/// The longest PDU of any dialect: a write of 512 bytes.
pub const MAX_LEN: usize = 518;

/// Why a PDU cannot be parsed or encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
// With a tag of one byte the rest is copied unaligned, which links a `memcpy` into the smallest firmware.
#[repr(u32)]
pub enum Error {
    #[error("expected a function code, got nothing")]
    Empty,
    #[error("expected a function code from 0x01 to 0x7F, got {0:#04X}")]
    Function(u8),
    #[error("a length of {found} bytes does not suit function {:#04X}", .function.code())]
    Length { function: Function, found: usize },
    #[error("expected {expected} bytes of data, as the quantity says, got {found}")]
    ByteCount { expected: usize, found: usize },
    #[error("expected a transfer of 1 to {max} bytes, got {found}")]
    Bytes { found: usize, max: usize },
    #[error("expected a transfer of 1 to {max} bits, got {found}")]
    Bits { found: usize, max: usize },
    #[error("expected an even number of bytes, got {0}")]
    OddLength(usize),
    #[error("expected an even address, got {0:#06X}")]
    OddAddress(u16),
    #[error("the transfer at {0:#06X} runs past the last address")]
    PastEnd(u16),
    #[error("expected 0x0000 or 0xFF00 for a coil, got {0:#06X}")]
    Coil(u16),
    #[error(transparent)]
    NoRoom(#[from] NoRoom),
}

impl Error {
    /// How a server answers a request with this fault.
    pub(crate) const fn exception(self, dialect: Dialect) -> Exception {
        match self {
            Self::Empty | Self::Function(_) => Exception::ILLEGAL_FUNCTION,
            Self::Length { .. } | Self::ByteCount { .. } => dialect.length_exception(),
            Self::OddAddress(_) | Self::PastEnd(_) => Exception::ILLEGAL_DATA_ADDRESS,
            _ => Exception::ILLEGAL_DATA_VALUE,
        }
    }

    pub(crate) const fn check_span(address: u16, count: usize) -> Result<(), Self> {
        if address as usize + count > 0x1_0000 { Err(Self::PastEnd(address)) } else { Ok(()) }
    }
}

const COIL_ON: u16 = 0xFF00;

const fn word(high: u8, low: u8) -> u16 {
    u16::from_be_bytes([high, low])
}

const fn coil(value: u16) -> Result<bool, Error> {
    match value {
        0 => Ok(false),
        COIL_ON => Ok(true),
        other => Err(Error::Coil(other)),
    }
}
