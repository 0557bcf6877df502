//! Byte storage with no panic path.

use core::cell::Cell;
use core::fmt;

use crate::tcp;

/// Room for the longest frame of any kind.
#[derive(Clone)]
pub(crate) struct Buffer {
    len: usize,
    bytes: [u8; tcp::MAX_LEN],
}

impl Buffer {
    pub(crate) const fn new() -> Self {
        Self { len: 0, bytes: [0; tcp::MAX_LEN] }
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        // The `min` changes nothing, but it compiles to less than the fallback would.
        self.bytes.get(..self.len.min(tcp::MAX_LEN)).unwrap_or_default()
    }

    pub(crate) const fn is_full(&self) -> bool {
        self.len == tcp::MAX_LEN
    }

    pub(crate) const fn clear(&mut self) {
        self.len = 0;
    }

    /// The whole storage, to be written and then measured by [`set_len`](Self::set_len).
    pub(crate) const fn storage(&mut self) -> &mut [u8; tcp::MAX_LEN] {
        &mut self.bytes
    }

    pub(crate) const fn set_len(&mut self, len: usize) {
        self.len = len;
    }

    /// Appends what fits of `bytes` and returns the rest.
    pub(crate) fn extend<'a>(&mut self, bytes: &'a [u8]) -> &'a [u8] {
        let taken = copy(self.bytes.get_mut(self.len..).unwrap_or_default(), bytes.iter().copied());
        self.len += taken;
        bytes.get(taken..).unwrap_or_default()
    }

    /// Forgets the first `count` bytes.
    pub(crate) fn discard(&mut self, count: usize) {
        // `copy_within` would link a panic and a kilobyte of `memmove`.
        let cells =
            Cell::from_mut(self.bytes.get_mut(..self.len.min(tcp::MAX_LEN)).unwrap_or_default()).as_slice_of_cells();
        let kept = cells.get(count..).unwrap_or_default();
        cells.iter().zip(kept).for_each(|(to, from)| to.set(from.get()));
        self.len = kept.len();
    }
}

impl fmt::Debug for Buffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02X?}", self.bytes())
    }
}

/// Copies until either side ends and returns the count.
pub(crate) fn copy(out: &mut [u8], bytes: impl IntoIterator<Item = u8>) -> usize {
    out.iter_mut().zip(bytes).map(|(to, from)| *to = from).count()
}

/// The caller's buffer cannot hold what is to be encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[error("expected a buffer of {needed} bytes, got {available}")]
#[non_exhaustive]
pub struct NoRoom {
    /// The length of the encoding.
    pub needed: usize,
    /// The length of the buffer.
    pub available: usize,
}

/// Fills a caller's buffer. It counts on past the end, so that one check at the finish is enough.
pub(crate) struct Writer<'a> {
    out: &'a mut [u8],
    len: usize,
}

impl<'a> Writer<'a> {
    pub(crate) const fn new(out: &'a mut [u8]) -> Self {
        Self { out, len: 0 }
    }

    pub(crate) fn byte(&mut self, byte: u8) -> &mut Self {
        if let Some(slot) = self.out.get_mut(self.len) {
            *slot = byte;
        }
        self.len += 1;
        self
    }

    pub(crate) fn word(&mut self, word: u16) -> &mut Self {
        self.bytes(word.to_be_bytes())
    }

    pub(crate) fn bytes(&mut self, bytes: impl IntoIterator<Item = u8>) -> &mut Self {
        bytes.into_iter().fold(self, Self::byte)
    }

    pub(crate) fn finish(self) -> Result<&'a [u8], NoRoom> {
        let available = self.out.len();
        self.out.get(..self.len).ok_or(NoRoom { needed: self.len, available })
    }
}
