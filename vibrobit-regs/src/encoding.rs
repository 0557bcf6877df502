//! How values lie in a module's memory: little-endian, as its C program has them.

use core::fmt;
use core::marker::PhantomData;
use core::net::Ipv4Addr;

use crate::sealed::Sealed;
use crate::table::{Format, Meaning, Scalar};
use crate::{Address, Error};

/// The type of a register: its size, and the Rust value that it holds.
pub trait Encoding: Sealed {
    /// What reading gives and writing takes. For all but [`Byte`] it is the type itself.
    type Value: Copy + fmt::Debug + PartialEq;
    /// The same facts, for the run-time table.
    const FORMAT: Format;

    // Callers in this crate pass exactly `FORMAT.bytes()`; any other length is harmless.
    #[doc(hidden)]
    fn decode(bytes: &[u8]) -> Self::Value;
    #[doc(hidden)]
    fn encode(value: Self::Value, bytes: &mut [u8]);
}

fn take<const N: usize>(bytes: &[u8]) -> [u8; N] {
    bytes.first_chunk().copied().unwrap_or([0; N])
}

fn put<const N: usize>(value: [u8; N], bytes: &mut [u8]) {
    if let Some(place) = bytes.first_chunk_mut() {
        *place = value;
    }
}

macro_rules! numbers {
    ($($number:ty: $scalar:ident),*) => {$(
        impl Sealed for $number {}
        impl Encoding for $number {
            type Value = Self;
            const FORMAT: Format = Format::of(Scalar::$scalar);

            #[inline]
            fn decode(bytes: &[u8]) -> Self {
                Self::from_le_bytes(take(bytes))
            }

            #[inline]
            fn encode(value: Self, bytes: &mut [u8]) {
                put(value.to_le_bytes(), bytes);
            }
        }
    )*};
}

numbers!(u8: U8, u16: U16, u32: U32, i16: I16, i32: I32, f32: F32);

// A word that is on when it is not zero.
stored_as!(bool: u16, Meaning::Switch, |word| word != 0, u16::from);
stored_as!(Address: u16, Meaning::Parameter, Address, |address: Address| address.0);
stored_as!(Ipv4Addr: u32, Meaning::Ipv4, |raw: u32| raw.to_le_bytes().into(), |ip: Ipv4Addr| {
    u32::from_le_bytes(ip.octets())
});

impl<E: Encoding, const N: usize> Sealed for [E; N] {}
impl<E: Encoding, const N: usize> Encoding for [E; N] {
    type Value = [E::Value; N];
    const FORMAT: Format = E::FORMAT.times(N);

    fn decode(bytes: &[u8]) -> Self::Value {
        core::array::from_fn(|index| E::decode(bytes.get(index * E::FORMAT.bytes()..).unwrap_or_default()))
    }

    fn encode(values: Self::Value, bytes: &mut [u8]) {
        for (value, place) in values.into_iter().zip(bytes.chunks_exact_mut(E::FORMAT.bytes())) {
            E::encode(value, place);
        }
    }
}

/// A switch or a code that other modules keep in a word, kept in one byte.
#[derive(Debug)]
pub struct Byte<E>(PhantomData<E>);

impl<E: Encoding> Sealed for Byte<E> {}
impl<E: Encoding> Encoding for Byte<E> {
    type Value = E::Value;
    const FORMAT: Format = Format::of(Scalar::U8).meaning_as(E::FORMAT.meaning());

    fn decode(bytes: &[u8]) -> Self::Value {
        E::decode(&[u8::decode(bytes), 0])
    }

    fn encode(value: Self::Value, bytes: &mut [u8]) {
        let mut word = [0; 2];
        E::encode(value, &mut word);
        // An unknown code that is too wide must not wrap round into a known one.
        u8::encode(u16::decode(&word).try_into().unwrap_or(u8::MAX), bytes);
    }
}

/// A C string in a field of `N` bytes, in the module's [character set](crate::table::Map::charset).
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Text<const N: usize>(pub [u8; N]);

impl<const N: usize> Text<N> {
    /// The field that holds `text` and its closing NUL.
    pub fn new(text: impl AsRef<[u8]>) -> Result<Self, Error> {
        let text = text.as_ref();
        let mut field = [0; N];
        match field.split_at_mut_checked(text.len()) {
            Some((place, [_, ..])) => place.copy_from_slice(text),
            _ => return Err(Error::Length { expected: N.saturating_sub(1), found: text.len() }),
        }
        Ok(Self(field))
    }

    /// The bytes before the first NUL.
    pub fn as_bytes(&self) -> &[u8] {
        self.0.split(|&byte| byte == 0).next().unwrap_or_default()
    }
}

impl<const N: usize> Default for Text<N> {
    fn default() -> Self {
        Self([0; N])
    }
}

/// Prints ASCII as it is, and escapes every other byte.
impl<const N: usize> fmt::Display for Text<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_bytes().escape_ascii().fmt(f)
    }
}

impl<const N: usize> fmt::Debug for Text<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{self}\"")
    }
}

impl<const N: usize> Sealed for Text<N> {}
impl<const N: usize> Encoding for Text<N> {
    type Value = Self;
    const FORMAT: Format = Format::text(N);

    fn decode(bytes: &[u8]) -> Self {
        Self(take(bytes))
    }

    fn encode(value: Self, bytes: &mut [u8]) {
        put(value.0, bytes);
    }
}
