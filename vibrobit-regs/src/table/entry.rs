//! One register of the run-time table.

use core::fmt;
use core::hash::{Hash, Hasher};
use core::ops::RangeInclusive;

use super::{Format, Name};
use crate::Address;
use crate::group::{Position, Shape};

/// What a host may do with a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Access {
    /// Read it.
    ReadOnly,
    /// Read and write it.
    ReadWrite,
    /// Write it.
    WriteOnly,
}

impl Access {
    /// Whether a host may read.
    pub const fn is_readable(self) -> bool {
        !matches!(self, Self::WriteOnly)
    }

    /// Whether a host may write.
    pub const fn is_writable(self) -> bool {
        !matches!(self, Self::ReadOnly)
    }
}

/// What a register is for, which decides how a tool treats it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Role {
    /// A measurement or a status of the results block, which a host polls.
    Result,
    /// A further measurement or status: raw codes, orders, copies.
    Detail,
    /// A waveform or a spectrum, too large to poll.
    Buffer,
    /// A setting that may be copied to another module.
    Setting,
    /// A setting that was measured on one board and holds for that board alone.
    Calibration,
    /// A setting of a port: changing it can cut the link.
    Interface,
    /// A serial number, a version or the like.
    Identity,
    /// A value that steers the module and is not stored.
    Control,
}

impl Role {
    /// Whether the register is one of the module's stored settings, of any kind.
    pub const fn is_setting(self) -> bool {
        matches!(self, Self::Setting | Self::Calibration | Self::Interface)
    }
}

/// A row of a manual's table.
pub(crate) struct Row {
    pub(crate) offset: u16,
    pub(crate) name: &'static str,
    pub(crate) format: Format,
    pub(crate) role: Role,
    pub(crate) designation: &'static str,
    pub(crate) description: &'static str,
    pub(crate) unit: &'static str,
    pub(crate) default: f64,
    pub(crate) range: Option<(f64, f64)>,
    pub(crate) echo: Option<u16>,
}

/// Rows that repeat by stride for each group of a shape.
#[derive(Clone, Copy)]
pub(crate) struct Block {
    pub(crate) shape: &'static Shape,
    base: u16,
    strides: &'static [u16],
    access: Access,
    pub(crate) rows: &'static [Row],
    /// What the names start with if this is a [mirror](Self::mirror) of other blocks.
    mirror_name: Option<&'static str>,
}

impl Block {
    pub(crate) const fn new(
        shape: &'static Shape,
        base: u16,
        strides: &'static [u16],
        access: Access,
        rows: &'static [Row],
    ) -> Self {
        assert!(strides.len() == shape.numbered_steps(), "each numbered step of the group needs a stride");
        Self { shape, base, strides, access, rows, mirror_name: None }
    }

    /// Read-only copies of all `N` blocks, `distance` addresses lower, with `name` as the first step of their names.
    pub(crate) const fn mirror<const N: usize>(blocks: &[Self], name: &'static str, distance: u16) -> [Self; N] {
        let (mut copies, mut index) = ([blocks[0]; N], 0);
        while index < N {
            let base = blocks[index].base - distance;
            copies[index] = Self { base, access: Access::ReadOnly, mirror_name: Some(name), ..blocks[index] };
            index += 1;
        }
        copies
    }

    pub(crate) const fn address(&self, position: Position, row: &Row) -> Address {
        Address(self.base + self.shape.offset(position, self.strides) + row.offset)
    }

    pub(super) fn entries(&'static self) -> impl Iterator<Item = Entry> + Clone {
        self.shape.positions().flat_map(move |position| {
            self.rows.iter().map(move |row| Entry { block: self, row, position, address: self.address(position, row) })
        })
    }
}

/// One register of a [`Map`](super::Map). The entries of a map sort by address.
#[derive(Clone, Copy)]
pub struct Entry {
    block: &'static Block,
    row: &'static Row,
    position: Position,
    address: Address,
}

impl Entry {
    /// The dotted name, such as `ch1.main_value`.
    pub fn name(&self) -> Name {
        self.name_with(self.row.name)
    }

    /// The name of its group, such as `ch1`; empty for a register of the module as a whole.
    pub fn group(&self) -> Name {
        self.name_with("")
    }

    /// Its name within the group, such as `main_value`.
    pub const fn member(&self) -> &'static str {
        self.row.name
    }

    /// The manual's designation, such as `MainValue`; empty where it gives none. It need not be unique.
    pub fn manual_name(&self) -> Name {
        let (index, number) = self.block.shape.innermost(self.position);
        Name::build(|out| {
            self.row.designation.chars().try_for_each(|character| match character {
                '#' => write!(out, "{number}"),
                '%' => write!(out, "{number:02}"),
                '@' => write!(out, "{index}"),
                _ => out.write_char(character),
            })
        })
    }

    /// Whether `text`, in any case, is its name or its designation, the latter alone or after its group: `ch1.MainValue`.
    pub fn is_called(&self, text: &str) -> bool {
        let name = self.name();
        let (group, designation) = text.split_at(text.rfind('.').map_or(0, |dot| dot + 1));
        let in_group = name.get(..group.len()).is_some_and(|start| start.eq_ignore_ascii_case(group));
        name.eq_ignore_ascii_case(text)
            || in_group && !designation.is_empty() && self.manual_name().eq_ignore_ascii_case(designation)
    }

    /// Where it starts.
    pub const fn address(&self) -> Address {
        self.address
    }

    /// Where its value can be read: at its own address, or, for most settings of the X20CM4810, at another.
    pub const fn read_address(&self) -> Option<Address> {
        match self.row.echo {
            Some(echo) => Some(Address(self.address.0 - self.row.offset + echo)),
            None if self.access().is_readable() => Some(self.address),
            None => None,
        }
    }

    /// Its size and meaning.
    pub const fn format(&self) -> Format {
        self.row.format
    }

    /// What a host may do with it.
    pub const fn access(&self) -> Access {
        self.block.access
    }

    /// What it is for.
    pub const fn role(&self) -> Role {
        let is_spare_result = matches!(self.row.role, Role::Result) && self.block.shape.is_spare(self.position);
        if is_spare_result || self.block.mirror_name.is_some() { Role::Detail } else { self.row.role }
    }

    /// One line about it.
    pub const fn description(&self) -> &'static str {
        self.row.description
    }

    /// The unit, such as `mA`, or the step, such as `0.5 s`. There is none where the channel's settings decide.
    pub const fn unit(&self) -> Option<&'static str> {
        if self.row.unit.is_empty() { None } else { Some(self.row.unit) }
    }

    /// The value of each element after a cold start.
    pub const fn default_value(&self) -> f64 {
        self.row.default
    }

    /// The values that the manual allows for each element, where it sets limits.
    pub fn range(&self) -> Option<RangeInclusive<f64>> {
        self.row.range.map(|(min, max)| min..=max)
    }

    fn name_with(&self, member: &str) -> Name {
        let own = Name::build(|out| self.block.shape.write_name(self.position, member, out));
        let dot = if own.is_empty() { "" } else { "." };
        self.block.mirror_name.map_or(own, |mirror| Name::build(|out| write!(out, "{mirror}{dot}{own}")))
    }

    fn key(&self) -> (Address, Access, &'static str) {
        (self.address, self.block.access, self.row.name)
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Entry {}

impl PartialOrd for Entry {
    fn partial_cmp(&self, other: &Self) -> Option<core::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Entry {
    fn cmp(&self, other: &Self) -> core::cmp::Ordering {
        self.key().cmp(&other.key())
    }
}

impl Hash for Entry {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl fmt::Debug for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.name(), self.address)
    }
}
