//! Registers that are chosen at run time, and what a file would change.

use alloc::vec::Vec;

use vibrobit_regs::Device;
use vibrobit_regs::table::{Map, Role};
use vibrobit_rtu::link::Link;

use super::transfer::Slot;
use super::{Driver, Error};
use crate::settings::{Field, Settings};

/// The registers that together tell one board from all others.
const BOARD_IDENTITY: [&str; 3] = ["serial", "serial_number", "year"];

/// Slots, and the values that they point into.
type PackedFields = (Vec<Slot>, Vec<u8>);

/// What it takes to give a module the wanted settings.
///
/// Calibration belongs to one board: if the wanted settings name another, as a dump of it does, theirs is withheld.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    current: Settings,
    wanted: Settings,
    withheld: Settings,
}

impl Plan {
    /// The registers that must be read from the module to plan for `wanted`.
    pub fn fields(wanted: &Settings) -> Vec<Field> {
        let is_needed = |field: &Field| field.entry().role() != Role::Identity || names_board(*field);
        let fields = wanted.iter().map(|(field, _)| field);
        fields.filter(|field| field.entry().read_address().is_some() && is_needed(field)).collect()
    }

    /// Compares `wanted` with the `current` values of [`fields`](Self::fields). What `current` lacks counts as changed.
    pub fn new(current: Settings, mut wanted: Settings) -> Self {
        let differs = |field, bytes: &[u8]| current.bytes(field) != Some(bytes);
        let is_foreign = wanted.iter().any(|(field, bytes)| names_board(field) && differs(field, bytes));
        let is_withheld = |field: Field| is_foreign && field.entry().role() == Role::Calibration;
        let mut withheld = wanted.clone();
        withheld.retain(|field, bytes| is_withheld(field) && differs(field, bytes));
        wanted.retain(|field, _| field.entry().role() != Role::Identity && !is_withheld(field));
        Self { current, wanted, withheld }
    }

    /// Takes another board's calibration after all.
    #[must_use]
    pub fn with_foreign_calibration(mut self) -> Self {
        let withheld = core::mem::replace(&mut self.withheld, Settings::new(self.wanted.map()));
        // Cannot fail: both were cut from the same settings.
        let _ = self.wanted.overlay(&withheld);
        self
    }

    /// What the module held.
    pub const fn current(&self) -> &Settings {
        &self.current
    }

    /// All that the module is to hold, changed or not: the argument for a driver's `apply`.
    pub const fn wanted(&self) -> &Settings {
        &self.wanted
    }

    /// The part of [`wanted`](Self::wanted) that differs from the module.
    pub fn changes(&self) -> Settings {
        let mut changes = self.wanted.clone();
        changes.retain(|field, bytes| self.current.bytes(field) != Some(bytes));
        changes
    }

    /// The calibration of another board that differs from this one's, and is left alone.
    pub const fn withheld(&self) -> &Settings {
        &self.withheld
    }
}

fn names_board(field: Field) -> bool {
    field.entry().role() == Role::Identity && BOARD_IDENTITY.contains(&field.entry().member())
}

fn expect_device<D: Device, E>(map: &'static Map) -> Result<(), Error<E>> {
    if map == D::MAP { Ok(()) } else { Err(Error::Device { expected: D::MAP.name(), found: map.name() }) }
}

fn slot<D: Device>(field: Field, packed_at: usize) -> Slot {
    Slot::new(D::ADDRESSING.byte_offset(field.address()), field.bytes(), field.entry().format().scalar(), packed_at)
}

impl<D: Device, L: Link> Driver<D, L> {
    /// As [`read`](Self::read), for any number of registers that are chosen at run time.
    pub async fn read_fields(&mut self, fields: &[Field]) -> Result<Settings, Error<L::Io>> {
        let (mut slots, mut end) = (Vec::new(), 0);
        for &field in fields {
            expect_device::<D, _>(field.map())?;
            if !field.entry().access().is_readable() {
                return Err(Error::Unreadable(field.address()));
            }
            slots.push(slot::<D>(field, end));
            end += field.bytes();
        }
        let mut values = alloc::vec![0; end];
        self.read_slots(&mut slots.clone(), &mut values).await?;
        let mut settings = Settings::new(D::MAP);
        for (&field, slot) in fields.iter().zip(slots) {
            // Cannot fail: the device was checked, and the slot has the field's size.
            let _ = settings.set_bytes(field, &values[slot.packed()]);
        }
        Ok(settings)
    }

    /// Reads all settings, the calibration and the identity: a back-up.
    pub async fn dump(&mut self) -> Result<Settings, Error<L::Io>> {
        let fields: Vec<Field> = crate::settings::stored(D::MAP).collect();
        self.read_fields(&fields).await
    }

    /// Reads what `wanted` names, and tells what would change.
    pub async fn plan(&mut self, wanted: Settings) -> Result<Plan, Error<L::Io>> {
        expect_device::<D, _>(wanted.map())?;
        Ok(Plan::new(self.read_fields(&Plan::fields(&wanted)).await?, wanted))
    }

    /// As [`write_unguarded`](Self::write_unguarded), for registers that are chosen at run time.
    pub async fn apply_unguarded(&mut self, settings: &Settings) -> Result<(), Error<L::Io>> {
        let (mut slots, values) = Self::pack(settings)?;
        self.write_slots(&mut slots, &values).await
    }

    /// `settings` as the transfers take them, if this module lets a host write them all.
    pub(crate) fn pack(settings: &Settings) -> Result<PackedFields, Error<L::Io>> {
        expect_device::<D, _>(settings.map())?;
        let (mut slots, mut values) = (Vec::new(), Vec::new());
        for (field, bytes) in settings.iter() {
            if !field.entry().access().is_writable() {
                return Err(Error::Unwritable(field.address()));
            }
            slots.push(slot::<D>(field, values.len()));
            values.extend_from_slice(bytes);
        }
        Ok((slots, values))
    }
}
