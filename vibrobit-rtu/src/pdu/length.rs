//! The length of a PDU from its first bytes, which is all that an RTU frame has for a delimiter.

use super::{Function, MAX_LEN, word};
use crate::Dialect;

/// Which way a PDU travels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Direction {
    /// From the client to a server.
    Request,
    /// From a server to the client.
    Response,
}

/// What the first bytes of a PDU say about its length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Length {
    /// This many bytes, the function code included.
    Exactly(usize),
    /// The field that tells has not come yet.
    NeedMore,
    /// There is no rule for this function.
    Unknown,
}

/// Gives the length of a vendor function's PDU from the bytes that have come, the function code first.
///
/// ```
/// use vibrobit_rtu::Dialect;
/// use vibrobit_rtu::pdu::{Direction, Length};
///
/// const METER: Dialect = Dialect::MODBUS.with_length_rule(|direction, pdu| match (direction, pdu) {
///     (Direction::Request, [0x41, ..]) => Length::Exactly(3),
///     (Direction::Response, [0x41]) => Length::NeedMore,
///     (Direction::Response, [0x41, count, ..]) => Length::Exactly(2 + usize::from(*count)),
///     _ => Length::Unknown,
/// });
/// ```
pub type LengthRule = fn(Direction, &[u8]) -> Length;

#[inline]
pub(crate) fn length(dialect: Dialect, direction: Direction, pdu: &[u8]) -> Length {
    use Direction::{Request, Response};

    Length::Exactly(match (direction, pdu) {
        (Request, [0x01..=0x06 | 0x08, ..]) | (Response, [0x05 | 0x06 | 0x08 | 0x0F | 0x10, ..]) => 5,
        (Request, [0x11, ..]) => 1,
        (Request, &[0x0F, _, _, _, _, count, ..]) => 6 + usize::from(count),
        (Request, &[0x10, _, _, high, low, count, ..]) => {
            // A count holds its length modulo 256; the quantity has the rest.
            let promised = dialect.quantity(word(high, low)).padded();
            6 + if promised as u8 == count && promised + 6 <= MAX_LEN { promised } else { count.into() }
        }
        (Request, &[0x17, _, _, _, _, _, _, _, _, count, ..]) => 10 + usize::from(count),
        (Response, &[0x01..=0x04 | 0x11 | 0x17, count, ..]) => 2 + usize::from(count),
        (Response, [0x81..=0xFF, ..]) => 2,
        (_, &[code, ..]) if !Function::new(code).is_known() => {
            return match dialect.length_rule().map(|rule| rule(direction, pdu)) {
                Some(length @ (Length::Exactly(1..=MAX_LEN) | Length::NeedMore)) => length,
                _ => Length::Unknown,
            };
        }
        _ => return Length::NeedMore,
    })
}
