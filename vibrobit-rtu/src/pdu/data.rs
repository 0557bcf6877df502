//! Borrowed views of register and coil data.

use core::fmt;

use crate::buffer::copy;
use crate::{Dialect, WordOrder};

/// An amount of register data, whatever the dialect counts in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Quantity(usize);

impl Quantity {
    /// `count` 16-bit registers.
    pub const fn registers(count: u16) -> Self {
        Self((count as usize).saturating_mul(2))
    }

    /// `count` bytes.
    pub const fn bytes(count: u16) -> Self {
        Self(count as usize)
    }

    /// As many bytes as `image` has.
    pub const fn of(image: &[u8]) -> Self {
        Self(image.len())
    }

    /// The number of bytes.
    pub const fn as_bytes(self) -> usize {
        self.0
    }

    /// The number of registers, an odd byte counting as one.
    pub const fn as_registers(self) -> usize {
        self.0.div_ceil(2)
    }

    /// The bytes on the wire, where an odd length is padded.
    pub(crate) const fn padded(self) -> usize {
        self.as_registers().saturating_mul(2)
    }
}

/// The contents of consecutive registers, seen as words or as a little-endian memory image.
///
/// ```
/// use vibrobit_rtu::WordOrder;
/// use vibrobit_rtu::pdu::Registers;
///
/// let registers = Registers::from_words(&[0x0000, 0x3FC0]);
/// assert_eq!(registers, Registers::from_image(&1.5_f32.to_le_bytes()));
/// assert_eq!(registers.f32_at(0, WordOrder::LowFirst), Some(1.5));
/// ```
#[derive(Clone, Copy)]
pub struct Registers<'a>(Storage<'a>);

#[derive(Clone, Copy)]
enum Storage<'a> {
    Image(&'a [u8]),
    BigEndian(&'a [u8]),
    Words(&'a [u16]),
}

impl<'a> Registers<'a> {
    /// Registers that lie in `image`, each with its low byte first.
    pub const fn from_image(image: &'a [u8]) -> Self {
        Self(Storage::Image(image))
    }

    /// Registers that hold `words`.
    pub const fn from_words(words: &'a [u16]) -> Self {
        Self(Storage::Words(words))
    }

    pub(crate) const fn from_wire(dialect: Dialect, bytes: &'a [u8]) -> Self {
        Self(if dialect.counts_bytes() { Storage::Image(bytes) } else { Storage::BigEndian(bytes) })
    }

    /// How much data there is.
    pub const fn quantity(self) -> Quantity {
        match self.0 {
            Storage::Image(bytes) | Storage::BigEndian(bytes) => Quantity::of(bytes),
            Storage::Words(words) => Quantity(words.len() * 2),
        }
    }

    /// The register at `index`, counted from the first of these.
    #[inline]
    pub fn u16_at(self, index: usize) -> Option<u16> {
        match self.0 {
            Storage::Image(bytes) => bytes.as_chunks().0.get(index).copied().map(u16::from_le_bytes),
            Storage::BigEndian(bytes) => bytes.as_chunks().0.get(index).copied().map(u16::from_be_bytes),
            Storage::Words(words) => words.get(index).copied(),
        }
    }

    /// The value in the registers at `index` and `index + 1`.
    pub fn u32_at(self, index: usize, order: WordOrder) -> Option<u32> {
        let (first, second) = (u32::from(self.u16_at(index)?), u32::from(self.u16_at(index + 1)?));
        Some(match order {
            WordOrder::LowFirst => second << 16 | first,
            WordOrder::HighFirst => first << 16 | second,
        })
    }

    /// The float in the registers at `index` and `index + 1`.
    pub fn f32_at(self, index: usize, order: WordOrder) -> Option<f32> {
        self.u32_at(index, order).map(f32::from_bits)
    }

    /// Every whole register.
    #[inline]
    pub fn words(self) -> impl Iterator<Item = u16> + Clone + 'a {
        // Two of the three are empty. A loop over plain slices vectorises; one that asks for the storage does not.
        let (little, big, words): (&[u8], &[u8], &[u16]) = match self.0 {
            Storage::Image(bytes) => (bytes, &[], &[]),
            Storage::BigEndian(bytes) => (&[], bytes, &[]),
            Storage::Words(words) => (&[], &[], words),
        };
        let little = little.as_chunks().0.iter().copied().map(u16::from_le_bytes);
        little.chain(big.as_chunks().0.iter().copied().map(u16::from_be_bytes)).chain(words.iter().copied())
    }

    /// Every byte of the memory image.
    pub fn image(self) -> impl ExactSizeIterator<Item = u8> + 'a {
        (0..self.quantity().0).map(move |offset| self.byte(offset))
    }

    /// Copies the memory image into `image`, until either ends, and returns the number of bytes.
    pub fn copy_to(self, image: &mut [u8]) -> usize {
        copy(image, self.image())
    }

    /// The bytes as `dialect` sends them, padded.
    pub(crate) fn wire(self, dialect: Dialect) -> impl Iterator<Item = u8> + 'a {
        let swap = usize::from(!dialect.counts_bytes());
        (0..self.quantity().padded()).map(move |offset| self.byte(offset ^ swap))
    }

    /// Without the padding that followed `quantity` on the wire.
    pub(crate) fn trimmed(self, quantity: Quantity) -> Self {
        match self.0 {
            Storage::Image(bytes) => bytes.get(..quantity.0).map_or(self, Self::from_image),
            _ => self,
        }
    }

    /// A byte of the image; zero past its end.
    fn byte(self, offset: usize) -> u8 {
        match self.0 {
            Storage::Image(bytes) => bytes.get(offset).copied(),
            Storage::BigEndian(bytes) => bytes.get(offset ^ 1).copied(),
            Storage::Words(words) => words.get(offset / 2).map(|word| (word >> (offset % 2 * 8)) as u8),
        }
        .unwrap_or(0)
    }
}

impl PartialEq for Registers<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.image().eq(other.image())
    }
}

impl Eq for Registers<'_> {}

impl fmt::Debug for Registers<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.image()).finish()
    }
}

/// The states of consecutive coils or discrete inputs.
#[derive(Clone, Copy)]
pub struct Bits<'a>(BitStorage<'a>);

#[derive(Clone, Copy)]
enum BitStorage<'a> {
    Packed(&'a [u8], usize),
    Bools(&'a [bool]),
}

impl<'a> Bits<'a> {
    /// One bit for each of `states`.
    pub const fn from_bools(states: &'a [bool]) -> Self {
        Self(BitStorage::Bools(states))
    }

    /// The first `count` bits of `bytes`, each byte from its lowest bit; fewer if `bytes` ends first.
    pub fn from_packed(bytes: &'a [u8], count: usize) -> Self {
        Self(BitStorage::Packed(bytes, count.min(bytes.len().saturating_mul(8))))
    }

    /// The number of bits.
    pub const fn count(self) -> usize {
        match self.0 {
            BitStorage::Packed(_, count) => count,
            BitStorage::Bools(states) => states.len(),
        }
    }

    /// The bit at `index`, counted from the first of these.
    pub fn get(self, index: usize) -> Option<bool> {
        match self.0 {
            BitStorage::Packed(bytes, count) => {
                bytes.get(index / 8).filter(|_| index < count).map(|byte| byte >> (index % 8) & 1 == 1)
            }
            BitStorage::Bools(states) => states.get(index).copied(),
        }
    }

    /// Every bit.
    pub fn states(self) -> impl ExactSizeIterator<Item = bool> + 'a {
        (0..self.count()).map(move |index| self.get(index) == Some(true))
    }

    pub(crate) fn wire(self) -> impl ExactSizeIterator<Item = u8> + 'a {
        let bit = move |index: usize| u8::from(self.get(index) == Some(true)) << (index % 8);
        (0..self.count().div_ceil(8)).map(move |byte| (byte * 8..byte * 8 + 8).map(bit).sum())
    }

    /// Without the bits that only filled the last byte.
    pub(crate) fn trimmed(self, count: usize) -> Self {
        match self.0 {
            BitStorage::Packed(bytes, _) => Self::from_packed(bytes, count),
            BitStorage::Bools(_) => self,
        }
    }
}

impl PartialEq for Bits<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.states().eq(other.states())
    }
}

impl Eq for Bits<'_> {}

impl fmt::Debug for Bits<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.states().map(u8::from)).finish()
    }
}
