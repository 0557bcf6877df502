//! Where a model keeps its settings.

use embedded_storage::{ReadStorage, Storage};

/// Why settings could not be loaded or stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum StorageError {
    /// The storage is smaller than the module's settings.
    #[error("the storage has {found} bytes where {needed} are needed")]
    TooSmall {
        /// The bytes up to the end of what was to be read or written.
        needed: usize,
        /// The storage's capacity.
        found: usize,
    },
    /// The storage reported an error, or did not keep what was written.
    #[error("the storage has failed")]
    Failed,
    /// Writing is locked by the board.
    #[error("the storage is write-protected")]
    WriteProtected,
    /// Neither copy of a section passes its checksum. A blank storage is in this state.
    #[error("both copies of the settings at {0} are damaged or missing")]
    Damaged(vibrobit_regs::Address),
    /// The storage was written by another kind of module.
    #[error("the settings are those of another module, \"{}\"", .0.escape_ascii())]
    OtherModule([u8; 4]),
    /// The storage was written by a later release.
    #[error("the settings are in format {0}, which needs a later release")]
    LaterFormat(u16),
}

/// A storage of `N` bytes in RAM, for simulations, tests and boards without an EEPROM.
#[derive(Clone, PartialEq, Eq)]
pub struct RamStorage<const N: usize>([u8; N]);

impl<const N: usize> RamStorage<N> {
    /// A blank storage.
    pub const fn new() -> Self {
        Self([0; N])
    }

    /// What it holds.
    pub const fn as_bytes(&self) -> &[u8; N] {
        &self.0
    }

    /// What it holds, to change behind the module's back.
    pub const fn as_bytes_mut(&mut self) -> &mut [u8; N] {
        &mut self.0
    }

    fn place(&mut self, offset: u32, length: usize) -> Result<&mut [u8], StorageError> {
        let needed = (offset as usize).saturating_add(length);
        self.0.get_mut(offset as usize..needed).ok_or(StorageError::TooSmall { needed, found: N })
    }
}

impl<const N: usize> Default for RamStorage<N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const N: usize> From<[u8; N]> for RamStorage<N> {
    fn from(bytes: [u8; N]) -> Self {
        Self(bytes)
    }
}

impl<const N: usize> core::fmt::Debug for RamStorage<N> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        write!(f, "RamStorage<{N}>")
    }
}

impl<const N: usize> ReadStorage for RamStorage<N> {
    type Error = StorageError;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), StorageError> {
        bytes.copy_from_slice(self.place(offset, bytes.len())?);
        Ok(())
    }

    fn capacity(&self) -> usize {
        N
    }
}

impl<const N: usize> Storage for RamStorage<N> {
    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), StorageError> {
        self.place(offset, bytes.len())?.copy_from_slice(bytes);
        Ok(())
    }
}
