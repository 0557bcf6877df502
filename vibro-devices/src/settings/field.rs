//! A register, or one element of an array.

use alloc::format;
use alloc::string::{String, ToString};
use core::cmp::Ordering;
use core::fmt;
use core::ops::Range;

use vibrobit_regs::table::{Entry, Map, Meaning, Role, Scalar};
use vibrobit_regs::{Address, Device, Encoding, Register, Rights};

use super::Error;

/// What a dump of the module holds: its settings of all kinds and its identity, table by table.
pub fn stored(map: &'static Map) -> impl Iterator<Item = Field> + Clone {
    Field::all(map).filter(Field::is_stored)
}

/// A register, or one element of an array. Displays as its name; the fields of a module sort by address.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Field {
    map: &'static Map,
    entry: Entry,
    index: Option<usize>,
}

impl Field {
    /// All of `entry`, which is one of `map`'s.
    pub const fn new(map: &'static Map, entry: Entry) -> Self {
        Self { map, entry, index: None }
    }

    /// Every register of `map`, table by table.
    pub fn all(map: &'static Map) -> impl Iterator<Item = Self> + Clone {
        map.entries().map(move |entry| Self::new(map, entry))
    }

    /// The field with this name or this designation in the manual, in any case: `ch1.main_value`, `ch1.MainValue`,
    /// or `ch1.order_levels[1]` for an element, counted from 0.
    pub fn find(map: &'static Map, name: &str) -> Result<Self, Error> {
        let unknown = || Error::UnknownName(name.to_string());
        if let Some(whole) = Self::find_whole(map, name)? {
            return Ok(whole);
        }
        let (array, index) = name.strip_suffix(']').and_then(|rest| rest.rsplit_once('[')).ok_or_else(unknown)?;
        let (array, index) = Self::find_whole(map, array)?.zip(index.parse().ok()).ok_or_else(unknown)?;
        let count = array.elements().count();
        array.elements().nth(index).ok_or_else(|| Error::NoSuchElement { name: array.name(), count, index })
    }

    /// The measured value at `address`, which a setpoint, a jump detector or a current output can follow.
    pub fn parameter(map: &'static Map, address: Address) -> Option<Self> {
        Self::new(map, map.at(address)?).scalars().find(|field| field.address() == address && field.is_parameter())
    }

    /// The module's table.
    pub const fn map(&self) -> &'static Map {
        self.map
    }

    /// The register's line in the table; for an element, the array's.
    pub const fn entry(&self) -> Entry {
        self.entry
    }

    /// The dotted name, with the index of an element in brackets.
    pub fn name(&self) -> String {
        let name = self.entry.name();
        self.index.map_or_else(|| name.to_string(), |index| format!("{name}[{index}]"))
    }

    /// Where it starts.
    pub fn address(&self) -> Address {
        Address(self.entry.address().0 + (self.range_in_register().start / self.map.addressing().bytes()) as u16)
    }

    /// The size in bytes.
    pub fn bytes(&self) -> usize {
        self.range_in_register().len()
    }

    /// What it stands for. One word of bytecode is a plain number.
    pub fn meaning(&self) -> Meaning {
        let meaning = self.entry.format().meaning();
        if self.index.is_some() && super::bytecode::is_bytecode(meaning) { Meaning::Plain } else { meaning }
    }

    /// The elements of an array; none for anything else.
    pub fn elements(&self) -> impl Iterator<Item = Self> + use<> {
        let (array, count) = (*self, if self.is_array() { self.entry.format().count() } else { 0 });
        (0..count).map(move |index| Self { index: Some(index), ..array })
    }

    /// The elements of an array; for anything else, the field itself.
    pub fn scalars(&self) -> impl Iterator<Item = Self> + use<> {
        (!self.is_array()).then_some(*self).into_iter().chain(self.elements())
    }

    pub(super) fn is_array(&self) -> bool {
        self.index.is_none() && self.entry.format().count() > 1
    }

    pub(super) fn is_stored(&self) -> bool {
        self.entry.role().is_setting() || self.entry.role() == Role::Identity
    }

    pub(super) fn is_parameter(&self) -> bool {
        self.scalar() == Scalar::F32 && !self.is_array() && matches!(self.entry.role(), Role::Result | Role::Detail)
    }

    pub(super) fn scalar(&self) -> Scalar {
        self.entry.format().scalar()
    }

    pub(super) fn range_in_register(&self) -> Range<usize> {
        let element = self.scalar().bytes();
        self.index.map_or(0..self.entry.format().bytes(), |index| index * element..(index + 1) * element)
    }

    fn find_whole(map: &'static Map, name: &str) -> Result<Option<Self>, Error> {
        if let Some(entry) = map.find(name) {
            return Ok(Some(Self::new(map, entry)));
        }
        let mut called = Self::all(map).filter(|field| field.entry.is_called(name));
        match (called.next(), called.next()) {
            (Some(first), Some(second)) => {
                Err(Error::AmbiguousName { name: name.to_string(), first: first.name(), second: second.name() })
            }
            (only, _) => Ok(only),
        }
    }
}

impl<D: Device, E: Encoding, R: Rights> From<Register<D, E, R>> for Field {
    fn from(register: Register<D, E, R>) -> Self {
        let whole = Self::new(D::MAP, register.entry());
        let is_register = |field: &Self| field.address() == register.address() && field.bytes() == register.bytes();
        whole.elements().find(is_register).unwrap_or(whole)
    }
}

impl PartialOrd for Field {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Field {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.entry, self.index, self.map.name()).cmp(&(other.entry, other.index, other.map.name()))
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name())
    }
}

impl fmt::Debug for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
