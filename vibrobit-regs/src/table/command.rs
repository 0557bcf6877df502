//! The control commands of the run-time table.

use super::Name;
use crate::group::{Position, Shape};
use crate::{Address, Command, Device};

/// A row of a manual's table of commands, repeated for each group of its shape.
#[derive(Debug)]
pub(crate) struct CommandRow {
    pub(crate) shape: &'static Shape,
    pub(crate) address: u16,
    pub(crate) value: u16,
    pub(crate) name: &'static str,
    pub(crate) description: &'static str,
    pub(crate) needs_block: bool,
}

impl CommandRow {
    /// What the group at `position` adds to the row's value.
    pub(crate) const fn step(shape: &Shape, position: Position) -> u16 {
        shape.offset(position, if shape.numbered_steps() == 0 { &[] } else { &[1] })
    }
}

/// The control commands of one module.
#[derive(Clone, Copy, Debug)]
pub struct CommandTable(pub(crate) &'static [CommandRow]);

impl CommandTable {
    /// Every command.
    pub fn entries(self) -> impl Iterator<Item = CommandEntry> + Clone {
        self.0.iter().flat_map(|row| row.shape.positions().map(move |position| CommandEntry { row, position }))
    }

    /// The command that writing `value` to `address` gives.
    pub fn find(self, address: Address, value: u16) -> Option<CommandEntry> {
        self.entries().find(|entry| entry.address() == address && entry.value() == value)
    }

    /// The command with this dotted name, in any case.
    pub fn named(self, name: &str) -> Option<CommandEntry> {
        self.entries().find(|entry| entry.name().eq_ignore_ascii_case(name))
    }
}

/// One command of a [`CommandTable`].
#[derive(Clone, Copy, Debug)]
pub struct CommandEntry {
    row: &'static CommandRow,
    position: Position,
}

impl CommandEntry {
    /// The dotted name, such as `ch1.recalculate`.
    pub fn name(&self) -> Name {
        Name::build(|out| self.row.shape.write_name(self.position, self.row.name, out))
    }

    /// One line about it.
    pub const fn description(&self) -> &'static str {
        self.row.description
    }

    /// The control register.
    pub const fn address(&self) -> Address {
        Address(self.row.address)
    }

    /// The value to write.
    pub const fn value(&self) -> u16 {
        self.row.value + CommandRow::step(self.row.shape, self.position)
    }

    /// Whether the module takes it only while its logic outputs are blocked.
    pub const fn needs_block(&self) -> bool {
        self.row.needs_block
    }
}

impl<D: Device> Command<D> {
    /// The command's line in the run-time table.
    #[allow(clippy::missing_panics_doc, clippy::expect_used, reason = "a handle and its line come from one row")]
    pub fn entry(self) -> CommandEntry {
        D::COMMANDS.find(self.address(), self.value()).expect("every handle has a row")
    }
}
