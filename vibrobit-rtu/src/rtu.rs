//! RTU frames, and the timing of the line that carries them.

use core::time::Duration;

use crc::{CRC_16_MODBUS, Crc, Table};

use crate::buffer::{Writer, copy};
use crate::pdu::{self, Direction, Function, Length};
use crate::time::micros;
use crate::{Dialect, NoRoom, Unit};

/// The longest frame of any dialect.
pub const MAX_LEN: usize = pdu::MAX_LEN + OVERHEAD;

/// The unit before a PDU and the checksum after it.
pub(crate) const OVERHEAD: usize = 3;

/// No table where flash is dear, and eight kilobytes where speed is.
const CRC_SLICES: usize = if cfg!(target_os = "none") { 0 } else { 16 };
static CRC: Crc<u16, Table<CRC_SLICES>> = Crc::<u16, Table<CRC_SLICES>>::new(&CRC_16_MODBUS);

#[inline]
fn checksum(bytes: &[u8]) -> u16 {
    // `crc` takes what is left after its whole slices byte by byte, and that is all of a short frame. The same tables
    // take it in one step.
    let left_len = bytes.len().checked_rem(CRC_SLICES).unwrap_or(0);
    let (whole, left) = bytes.split_at_checked(bytes.len() - left_len).unwrap_or_default();
    let [first, second, rest @ ..] = left else { return CRC.checksum(bytes) };
    let [low, high] = if whole.is_empty() { CRC_16_MODBUS.init } else { CRC.checksum(whole) }.to_le_bytes();
    let term = |distance: usize, byte: u8| {
        CRC.table().get(distance).and_then(|table| table.get(usize::from(byte))).map_or(0, |&term| term)
    };
    let head = term(rest.len() + 1, first ^ low) ^ term(rest.len(), second ^ high);
    rest.iter().rev().enumerate().fold(head, |crc, (distance, &byte)| crc ^ term(distance, byte))
}

/// Why bytes are not a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum Error {
    #[error("expected a frame of 4 to {MAX_LEN} bytes, got {0}")]
    Length(usize),
    #[error("expected the checksum {expected:#06X}, got {found:#06X}")]
    Checksum { expected: u16, found: u16 },
    #[error("no rule gives the length of {0}")]
    UnknownLength(Function),
}

/// A unit and a PDU, which travel under a checksum.
///
/// ```
/// use vibrobit_rtu::pdu::Response;
/// use vibrobit_rtu::{Dialect, Unit, rtu};
///
/// let frame = rtu::Frame::parse(&[0x01, 0x03, 0x02, 0x6D, 0x60, 0x94, 0xFC])?;
/// assert_eq!(frame.unit(), Unit::new(1));
/// let registers = Response::parse(Dialect::MODBUS, frame.pdu())?.registers();
/// assert_eq!(registers.and_then(|registers| registers.u16_at(0)), Some(0x6D60));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Frame<'a> {
    unit: Unit,
    pdu: &'a [u8],
}

impl<'a> Frame<'a> {
    /// A frame to [`encode`](Self::encode).
    pub const fn new(unit: Unit, pdu: &'a [u8]) -> Self {
        Self { unit, pdu }
    }

    /// Checks that `bytes` are exactly one frame.
    #[inline]
    pub fn parse(bytes: &'a [u8]) -> Result<Self, Error> {
        let Some((body @ [unit, pdu @ ..], &crc)) = bytes.split_last_chunk() else {
            return Err(Error::Length(bytes.len()));
        };
        if pdu.is_empty() || pdu.len() > pdu::MAX_LEN {
            return Err(Error::Length(bytes.len()));
        }
        let (expected, found) = (checksum(body), u16::from_le_bytes(crc));
        if expected == found { Ok(Self::new(Unit::new(*unit), pdu)) } else { Err(Error::Checksum { expected, found }) }
    }

    /// The frame at the start of `stream`, or `None` until all of it has come.
    ///
    /// Its end is found from its function's length rule, never from the first checksum that happens to match.
    #[inline]
    pub fn parse_prefix(dialect: Dialect, direction: Direction, stream: &'a [u8]) -> Result<Option<Self>, Error> {
        let Some((_, pdu @ [code, ..])) = stream.split_first() else { return Ok(None) };
        let mut len = match pdu::length(dialect, direction, pdu) {
            Length::Exactly(len) => len,
            Length::NeedMore => return Ok(None),
            Length::Unknown => return Err(Error::UnknownLength(Function::new(*code))),
        };
        // The count of a long read holds its length modulo 256.
        let is_read = direction == Direction::Response && matches!(code, 0x03 | 0x04);
        loop {
            match stream.get(..len + OVERHEAD).map(Self::parse) {
                Some(Err(_)) if is_read && len + 256 <= dialect.max_read() + 2 => len += 256,
                outcome => return outcome.transpose(),
            }
        }
    }

    /// Writes the frame to the start of `out` and returns it.
    pub fn encode<'b>(&self, out: &'b mut [u8]) -> Result<&'b [u8], NoRoom> {
        let mut crc = CRC.digest();
        crc.update(&[self.unit.get()]);
        crc.update(self.pdu);
        let mut writer = Writer::new(out);
        writer.byte(self.unit.get()).bytes(self.pdu.iter().copied()).bytes(crc.finalize().to_le_bytes());
        writer.finish()
    }

    /// The server that is asked, or that answers.
    pub const fn unit(&self) -> Unit {
        self.unit
    }

    /// The function code and its data.
    pub const fn pdu(&self) -> &'a [u8] {
        self.pdu
    }

    /// The number of bytes on the wire.
    pub const fn wire_len(&self) -> usize {
        self.pdu.len() + OVERHEAD
    }
}

/// Completes the frame whose PDU lies in `out` from offset 1, and returns its length.
pub(crate) fn seal(out: &mut [u8], unit: Unit, pdu_len: usize) -> usize {
    let Some((body, rest)) = out.split_at_mut_checked(pdu_len + 1) else { return 0 };
    copy(body, [unit.get()]);
    body.len() + copy(rest, checksum(body).to_le_bytes())
}

/// The speed and the habits of a serial line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Line {
    baud: u32,
    echo: bool,
    pub(crate) character_us: u32,
    pub(crate) silence_us: u32,
    tolerance_us: u64,
}

impl Line {
    /// A line at `baud` bits a second, 11 bits to a character, with no echo and a gap tolerance of 50 ms.
    pub const fn new(baud: u32) -> Self {
        let divisor = if baud == 0 { 1 } else { baud };
        // Above 19200 baud the standard fixes the silence, so that timers need not be fast.
        let silence_us = if baud > 19_200 { 1750 } else { 38_500_000_u32.div_ceil(divisor) };
        Self { baud, echo: false, character_us: 11_000_000_u32.div_ceil(divisor), silence_us, tolerance_us: 50_000 }
    }

    /// Says whether this end hears its own transmissions, as with some half-duplex adapters.
    #[must_use]
    pub const fn with_echo(mut self, echo: bool) -> Self {
        self.echo = echo;
        self
    }

    /// Sets how long a frame may pause, beyond [`silence`](Self::silence), and still be continued. USB adapters hand
    /// bytes over in batches, commonly 16 ms apart.
    #[must_use]
    pub const fn with_gap_tolerance(mut self, tolerance: Duration) -> Self {
        self.tolerance_us = micros(tolerance);
        self
    }

    /// Bits a second.
    pub const fn baud(self) -> u32 {
        self.baud
    }

    /// Whether this end hears its own transmissions.
    pub const fn echo(self) -> bool {
        self.echo
    }

    /// The silence that precedes every frame: 3.5 characters, and 1.75 ms at least.
    pub const fn silence(self) -> Duration {
        Duration::from_micros(self.silence_us as u64)
    }

    /// The time that `bytes` take on the wire.
    pub const fn airtime(self, bytes: usize) -> Duration {
        Duration::from_micros((self.character_us as u64).saturating_mul(bytes as u64))
    }

    /// The pause after which an unfinished frame is given up.
    pub(crate) const fn patience_us(self) -> u64 {
        self.tolerance_us.saturating_add(self.silence_us as u64)
    }
}
