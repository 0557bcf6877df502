//! Typed handles: the type knows the module, the width and who may write.

use core::fmt;
use core::marker::PhantomData;

use crate::sealed::Sealed;
use crate::table::{Access, Addressing, Area, CommandTable, Map};
use crate::{Encoding, Error};

/// An address as it goes on the wire. [`Addressing`] says what it counts.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct Address(pub u16);

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#06X}", self.0)
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A module with a register map.
///
/// The constants beside [`MAP`](Self::MAP) repeat parts of it, so that firmware links no register names.
pub trait Device: Sealed + Copy + fmt::Debug + Eq + Send + Sync + 'static {
    /// The run-time table.
    const MAP: &'static Map;
    /// What an address counts.
    const ADDRESSING: Addressing;
    /// The stretches of memory that answer, by rising address.
    const AREAS: &'static [Area];
    /// The control commands.
    const COMMANDS: CommandTable;

    #[doc(hidden)]
    type Memory: AsRef<[u8]> + AsMut<[u8]> + Copy + Eq + Send + Sync + 'static;
    #[doc(hidden)]
    const COLD_START: &'static Self::Memory;
}

/// The access rights of a register, as a type.
pub trait Rights: Sealed {
    /// The same rights, as a value.
    const ACCESS: Access;
}

/// Rights that let a host read.
#[diagnostic::on_unimplemented(message = "this register can only be written")]
pub trait Readable: Rights {}

/// Rights that let a host write.
#[diagnostic::on_unimplemented(message = "this register can only be read")]
pub trait Writable: Rights {}

macro_rules! rights {
    ($($(#[$doc:meta])* $name:ident: $($can:ident),+;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name {}

        impl Sealed for $name {}
        impl Rights for $name {
            const ACCESS: Access = Access::$name;
        }
        $(impl $can for $name {})+
    )*};
}

rights! {
    /// A host may read the register.
    ReadOnly: Readable;
    /// A host may read and write the register.
    ReadWrite: Readable, Writable;
    /// A host may write the register.
    WriteOnly: Writable;
}

/// A register of module `D`, encoded as `E`, with rights `R`.
pub struct Register<D, E, R> {
    address: Address,
    kind: PhantomData<fn(D, E, R)>,
}

impl<D: Device, E: Encoding, R: Rights> Register<D, E, R> {
    pub(crate) const fn at(address: u16) -> Self {
        Self { address: Address(address), kind: PhantomData }
    }

    /// Where the register starts.
    pub const fn address(self) -> Address {
        self.address
    }

    /// The size in bytes.
    pub const fn bytes(self) -> usize {
        E::FORMAT.bytes()
    }

    /// The value in `bytes`, which are the register's little-endian image.
    pub fn decode(self, bytes: &[u8]) -> Result<E::Value, Error> {
        self.fits(bytes).map(|()| E::decode(bytes))
    }

    /// Fills `bytes` with the little-endian image of `value`.
    pub fn encode(self, value: E::Value, bytes: &mut [u8]) -> Result<(), Error> {
        self.fits(bytes).map(|()| E::encode(value, bytes))
    }

    fn fits(self, bytes: &[u8]) -> Result<(), Error> {
        let (expected, found) = (self.bytes(), bytes.len());
        if expected == found { Ok(()) } else { Err(Error::Length { expected, found }) }
    }
}

impl<D: Device, E: Encoding, R: Rights, const N: usize> Register<D, [E; N], R> {
    /// One element of an array, counted from 0.
    pub const fn element(self, index: usize) -> Option<Register<D, E, R>> {
        if index >= N {
            return None;
        }
        Some(Register::at(self.address.0 + (index * E::FORMAT.bytes() / D::ADDRESSING.bytes()) as u16))
    }
}

impl<D, E, R> Clone for Register<D, E, R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<D, E, R> Copy for Register<D, E, R> {}

impl<D, E, R> PartialEq for Register<D, E, R> {
    fn eq(&self, other: &Self) -> bool {
        self.address == other.address
    }
}

impl<D, E, R> Eq for Register<D, E, R> {}

impl<D, E, R> fmt::Debug for Register<D, E, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Register").field(&self.address).finish()
    }
}

/// A control command of module `D`: a value written to a reserved address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Command<D> {
    address: Address,
    value: u16,
    needs_block: bool,
    device: PhantomData<D>,
}

impl<D: Device> Command<D> {
    pub(crate) const fn new(address: u16, value: u16, needs_block: bool) -> Self {
        Self { address: Address(address), value, needs_block, device: PhantomData }
    }

    /// The command that writing `value` to `address` gives, if the module has one.
    pub fn find(address: Address, value: u16) -> Option<Self> {
        D::COMMANDS.find(address, value).map(|entry| Self::new(address.0, value, entry.needs_block()))
    }

    /// The control register.
    pub const fn address(self) -> Address {
        self.address
    }

    /// The value to write.
    pub const fn value(self) -> u16 {
        self.value
    }

    /// Whether the module takes it only while its logic outputs are blocked.
    pub const fn needs_block(self) -> bool {
        self.needs_block
    }
}
