//! Each area of settings is one section of the storage.

use embedded_storage::Storage;
use vibrobit_regs::table::Area;
use vibrobit_regs::{Device, Image};

use super::shared::Save;
use super::{Kind, Model};
use crate::model::StorageError;
use crate::model::section::{Origin, Section};

pub(super) const fn bytes<D: Device>() -> usize {
    let (mut areas, mut end) = (D::AREAS, 0);
    while let [area, rest @ ..] = areas {
        if area.role().is_setting() {
            end = Section::new([0; 4], area.address(), area.bytes(), end).end();
        }
        areas = rest;
    }
    end
}

fn sections<K: Kind>() -> impl Iterator<Item = (&'static Area, Section)> {
    K::Device::AREAS.iter().filter(|area| area.role().is_setting()).scan(0, |start, area| {
        let section = Section::new(K::TAG, area.address(), area.bytes(), *start);
        *start = section.end();
        Some((area, section))
    })
}

/// Stores the `wanted` areas. One that fails does not keep the others from being stored.
pub(super) fn save<K: Kind>(
    storage: &mut impl Storage,
    registers: &Image<K::Device>,
    wanted: impl Fn(&Area) -> bool,
) -> Result<(), StorageError> {
    let mut outcome = Ok(());
    for (area, section) in sections::<K>().filter(|(area, _)| wanted(area)) {
        let data = registers.bytes(area.address(), area.bytes()).unwrap_or_default();
        outcome = outcome.and(section.save(storage, data));
    }
    outcome
}

impl<K: Kind, S: Storage> Model<K, S> {
    /// Loads every section, and gives the first error. A section that is lost takes its defaults.
    pub(super) fn load(&mut self) -> Result<(), StorageError> {
        let shared = &mut self.shared;
        let mut outcome = Ok(());
        for (index, (area, section)) in sections::<K>().enumerate() {
            let data = shared.registers.bytes_mut(area.address(), area.bytes()).unwrap_or_default();
            match section.load(&mut self.storage, data) {
                Ok(Origin::Main) => {}
                Ok(Origin::Reserve) => shared.reserve_sections |= 1 << index,
                Err(error) => {
                    shared.registers.reset(area);
                    shared.lost_sections |= 1 << index;
                    shared.storage_failed |= matches!(error, StorageError::Failed | StorageError::TooSmall { .. });
                    outcome = outcome.and(Err(error));
                }
            }
        }
        outcome
    }

    pub(super) fn save(&mut self, wanted: impl Fn(&Area) -> bool) -> Result<(), StorageError> {
        let outcome = if self.shared.write_protected {
            Err(StorageError::WriteProtected)
        } else {
            save::<K>(&mut self.storage, &self.shared.registers, wanted)
                .inspect_err(|_| self.shared.storage_failed = true)
        };
        self.shared.last_save = if outcome.is_ok() { Save::Done } else { Save::Failed };
        outcome
    }
}
