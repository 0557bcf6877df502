//! The maps at run time: look-up by name and by address.

mod area;
mod command;
mod entry;
mod format;
mod name;

use core::fmt;

pub use area::Area;
pub(crate) use command::CommandRow;
pub use command::{CommandEntry, CommandTable};
pub use entry::{Access, Entry, Role};
pub(crate) use entry::{Block, Row};
pub use format::{Format, Label, Meaning, Scalar};
pub use name::Name;

use crate::{Address, Device, Encoding, Error, Register, Rights};

/// What an address counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Addressing {
    /// Bytes: consecutive floats are 4 apart.
    Bytes,
    /// 16-bit words, as in standard Modbus: consecutive floats are 2 apart.
    Words,
}

impl Addressing {
    /// The bytes from one address to the next.
    pub const fn bytes(self) -> usize {
        match self {
            Self::Bytes => 1,
            Self::Words => 2,
        }
    }

    /// Where `address` lies, in bytes from address 0.
    pub const fn byte_offset(self, address: Address) -> usize {
        address.0 as usize * self.bytes()
    }
}

/// The character set of a module's texts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Charset {
    /// UTF-8.
    Utf8,
    /// Windows-1251: ASCII and Cyrillic.
    Windows1251,
}

/// Everything that one module shows on the wire. Get it from [`Device::MAP`].
pub struct Map {
    pub(crate) name: &'static str,
    pub(crate) title: &'static str,
    pub(crate) addressing: Addressing,
    pub(crate) charset: Charset,
    pub(crate) tables: &'static [&'static [Block]],
    pub(crate) commands: CommandTable,
    pub(crate) areas: &'static [Area],
}

impl Map {
    /// The short name, such as `mk32`.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The vendor's name for the module.
    pub const fn title(&self) -> &'static str {
        self.title
    }

    /// What an address counts.
    pub const fn addressing(&self) -> Addressing {
        self.addressing
    }

    /// The character set of its texts.
    pub const fn charset(&self) -> Charset {
        self.charset
    }

    /// The control commands.
    pub const fn commands(&self) -> CommandTable {
        self.commands
    }

    /// The stretches of memory that answer, by rising address.
    pub const fn areas(&self) -> &'static [Area] {
        self.areas
    }

    /// Every register, table by table. Reserved fields are left out.
    pub fn entries(&self) -> impl Iterator<Item = Entry> + Clone + use<> {
        self.tables.iter().copied().flatten().flat_map(Block::entries)
    }

    /// The register with this dotted name, in any case.
    pub fn find(&self, name: &str) -> Option<Entry> {
        // Comparing the last step first spares building thousands of names.
        let member = name.rsplit('.').next()?;
        self.entries()
            .find(|entry| entry.member().eq_ignore_ascii_case(member) && entry.name().eq_ignore_ascii_case(name))
    }

    /// The register that covers `address`. Where reads and writes have separate address spaces, the one that is read.
    pub fn at(&self, address: Address) -> Option<Entry> {
        let offset = self.addressing.byte_offset(address);
        let covering = self.entries().filter(|entry| self.span(entry).contains(&offset));
        covering.min_by_key(|entry| !entry.access().is_readable())
    }

    /// The area that covers `address`.
    pub fn area_at(&self, address: Address) -> Option<&'static Area> {
        Area::find(self.areas, self.addressing.byte_offset(address))
    }

    /// Whether `bytes` from `address` can be read at once: reserved fields can, holes between areas cannot.
    pub fn is_contiguous(&self, address: Address, bytes: usize) -> bool {
        Area::walk(self.areas, self.addressing, address, bytes).all(|piece| piece.is_ok())
    }

    /// Swaps the two words of each 32-bit number in `bytes`, a transfer at `address`.
    ///
    /// Images have the low word first; this converts to and from a line that sends the high word first. On an error
    /// nothing is changed.
    pub fn swap_words(&self, address: Address, bytes: &mut [u8]) -> Result<(), Error> {
        let start = self.addressing.byte_offset(address);
        let end = start + bytes.len();
        let wide = self.entries().filter(|entry| entry.format().scalar().bytes() == 4);
        let touched = wide.flat_map(|entry| self.span(&entry).step_by(4)).filter(|&at| at < end && at + 4 > start);
        if let Some(at) = touched.clone().find(|&at| at < start || at + 4 > end) {
            return Err(Error::SplitValue(Address((at / self.addressing.bytes()) as u16)));
        }
        for at in touched {
            bytes[at - start..][..4].rotate_left(2);
        }
        Ok(())
    }

    /// The bytes that `entry` takes, counted from address 0.
    pub fn span(&self, entry: &Entry) -> core::ops::Range<usize> {
        let start = self.addressing.byte_offset(entry.address());
        start..start + entry.format().bytes()
    }
}

impl PartialEq for Map {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Map {}

impl fmt::Debug for Map {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Map").field(&self.name).finish()
    }
}

impl<D: Device, E: Encoding, R: Rights> Register<D, E, R> {
    /// The register's line in the run-time table; for an element of an array, the array's.
    #[allow(clippy::missing_panics_doc, clippy::expect_used, reason = "a handle and its line come from one row")]
    pub fn entry(self) -> Entry {
        let offset = D::ADDRESSING.byte_offset(self.address());
        let mut entries = D::MAP.entries();
        entries
            .find(|entry| entry.access() == R::ACCESS && D::MAP.span(entry).contains(&offset))
            .expect("every handle has a row")
    }
}
