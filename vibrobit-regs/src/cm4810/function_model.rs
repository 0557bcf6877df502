//! Which registers each function model has (5.2-5.5).

use crate::table::Entry;

/// How a host works with the module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum FunctionModel {
    /// As [`FastMaster`](Self::FastMaster), but Automation Runtime keeps the speeds and the values' stream to itself.
    Standard = 0,
    /// Values and buffers come by Flatstream.
    FastMaster = 1,
    /// Values are read one by one. There are no buffers.
    SlowMaster = 2,
    /// As [`SlowMaster`](Self::SlowMaster), behind a CAN I/O bus controller.
    BusController = 254,
}

/// How a register travels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Transfer {
    /// In every bus cycle, as part of the process image.
    Cyclic,
    /// On request.
    Acyclic,
}

impl FunctionModel {
    /// Whether values and buffers come by Flatstream.
    pub const fn streams(self) -> bool {
        matches!(self, Self::Standard | Self::FastMaster)
    }

    /// How an entry of the module's map travels, or `None` if this function model lacks it.
    pub fn transfer(self, entry: &Entry) -> Option<Transfer> {
        use Transfer::{Acyclic, Cyclic};
        let (transfer, present) = match (entry.access().is_writable(), entry.address().0) {
            (false, 0..=8) | (true, 0..=2) => (Cyclic, true),
            (true, 4..=10) => (Cyclic, self != Self::Standard),
            (true, 26..=38) => (Cyclic, self != Self::BusController),
            (true, 263 | 2311 | 2318) => (Acyclic, self.streams()),
            (true, 270) => (Acyclic, self == Self::FastMaster),
            (_, 320..=352) => (Cyclic, self == Self::FastMaster),
            (_, 2368..=2401) => (Cyclic, self.streams()),
            (false, 580..=1212) => (Acyclic, !self.streams()),
            _ => (Acyclic, true),
        };
        present.then_some(transfer)
    }

    /// The offset that 5.5 gives a cyclic register in the objects of a CAN I/O bus controller.
    pub fn can_offset(self, entry: &Entry) -> Option<u16> {
        if self != Self::BusController || self.transfer(entry) != Some(Transfer::Cyclic) {
            return None;
        }
        Some(match (entry.access().is_writable(), entry.address().0) {
            (true, 2) => 22,
            (true, speed @ 4..) => 2 * speed - 2,
            (_, number) => 2 * number + 2,
        })
    }
}
