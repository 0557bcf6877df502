//! Sections of settings in a main and a reserve copy. docs/compatibility.md gives the layout, which is promised.

#![cfg_attr(
    not(any(feature = "mk11", feature = "mk22", feature = "mk32", feature = "vib8")),
    allow(dead_code, reason = "no module that stores settings is built")
)]

use crc::{CRC_32_ISO_HDLC, Crc, NoTable};
use embedded_storage::Storage;
use vibrobit_regs::Address;

use super::StorageError;

const FORMAT: u16 = 1;
const HEADER_BYTES: usize = 10;
const CHECKSUM_BYTES: usize = 4;
/// Copies share no EEPROM page, because a cut in a write can spoil the whole page.
const PAGE_BYTES: usize = 64;
static CHECKSUM: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&CRC_32_ISO_HDLC);

/// The copy that a section was loaded from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Main,
    Reserve,
}

/// The place of one section in a storage.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Section {
    module: [u8; 4],
    address: Address,
    bytes: usize,
    start: usize,
}

impl Section {
    /// The section for the `bytes` of registers at `address`, from `start` in the storage.
    pub(crate) const fn new(module: [u8; 4], address: Address, bytes: usize, start: usize) -> Self {
        Self { module, address, bytes, start }
    }

    /// Where the next section can start.
    pub(crate) const fn end(&self) -> usize {
        self.start + 2 * self.copy_bytes()
    }

    /// Fills `data` from the first sound copy. After an error it holds rubbish.
    pub(crate) fn load(&self, storage: &mut impl Storage, data: &mut [u8]) -> Result<Origin, StorageError> {
        self.fits(storage)?;
        let mut read = |origin| {
            let keep = |offset: usize, piece: &[u8]| data[offset..][..piece.len()].copy_from_slice(piece);
            self.read_copy(storage, origin, keep).map(|_| origin)
        };
        read(Origin::Main).or_else(|main_error| match main_error {
            // A sound copy that is not ours says that the reserve is stale, if it is ours at all.
            StorageError::OtherModule(_) | StorageError::LaterFormat(_) => Err(main_error),
            _ => read(Origin::Reserve),
        })
    }

    /// Stores `data` in both copies, so that a power cut at any byte leaves it wholly old or wholly new.
    pub(crate) fn save(&self, storage: &mut impl Storage, data: &[u8]) -> Result<(), StorageError> {
        self.fits(storage)?;
        // The copy that a load would take now is overwritten last.
        let order = match self.read_copy(storage, Origin::Main, |_, _| ()) {
            Ok(_) => [Origin::Reserve, Origin::Main],
            Err(_) => [Origin::Main, Origin::Reserve],
        };
        order.into_iter().try_for_each(|origin| {
            // The manuals allow a second attempt.
            self.write_copy(storage, origin, data).or_else(|_| self.write_copy(storage, origin, data))
        })
    }

    const fn copy_bytes(&self) -> usize {
        (HEADER_BYTES + self.bytes + CHECKSUM_BYTES).next_multiple_of(PAGE_BYTES)
    }

    /// The place of the byte at `offset` in a copy.
    fn at(&self, origin: Origin, offset: usize) -> u32 {
        (self.start + offset + if origin == Origin::Main { 0 } else { self.copy_bytes() }) as u32
    }

    fn fits(&self, storage: &impl Storage) -> Result<(), StorageError> {
        let (needed, found) = (self.end(), storage.capacity());
        if needed <= found { Ok(()) } else { Err(StorageError::TooSmall { needed, found }) }
    }

    fn header(&self) -> [u8; HEADER_BYTES] {
        let mut header = [0; HEADER_BYTES];
        header[..4].copy_from_slice(&self.module);
        header[4..6].copy_from_slice(&FORMAT.to_le_bytes());
        header[6..8].copy_from_slice(&self.address.0.to_le_bytes());
        header[8..].copy_from_slice(&(self.bytes as u16).to_le_bytes());
        header
    }

    /// Passes a copy's data to `keep` piece by piece, and gives its checksum if it is sound.
    fn read_copy(
        &self,
        storage: &mut impl Storage,
        origin: Origin,
        mut keep: impl FnMut(usize, &[u8]),
    ) -> Result<u32, StorageError> {
        let capacity = storage.capacity();
        let mut read =
            |offset, into: &mut [u8]| storage.read(self.at(origin, offset), into).or(Err(StorageError::Failed));
        let mut header = [0; HEADER_BYTES];
        read(0, &mut header)?;
        let [module @ .., format_low, format_high, _, _, length_low, length_high] = header;
        // The copy's own length, so that one of another module or format is recognised as such.
        let length = usize::from(u16::from_le_bytes([length_low, length_high]));
        if self.at(origin, HEADER_BYTES + length + CHECKSUM_BYTES) as usize > capacity {
            return Err(StorageError::Damaged(self.address));
        }

        let is_ours = header == self.header();
        let mut digest = CHECKSUM.digest();
        digest.update(&header);
        for offset in (0..length).step_by(PAGE_BYTES) {
            let piece = &mut [0; PAGE_BYTES][..PAGE_BYTES.min(length - offset)];
            read(HEADER_BYTES + offset, piece)?;
            digest.update(piece);
            if is_ours {
                keep(offset, piece);
            }
        }
        let mut stored = [0; CHECKSUM_BYTES];
        read(HEADER_BYTES + length, &mut stored)?;

        match (digest.finalize(), u16::from_le_bytes([format_low, format_high])) {
            (checksum, _) if checksum != u32::from_le_bytes(stored) => Err(StorageError::Damaged(self.address)),
            (checksum, _) if is_ours => Ok(checksum),
            _ if module != self.module => Err(StorageError::OtherModule(module)),
            (_, format) if format > FORMAT => Err(StorageError::LaterFormat(format)),
            _ => Err(StorageError::Damaged(self.address)),
        }
    }

    fn write_copy(&self, storage: &mut impl Storage, origin: Origin, data: &[u8]) -> Result<(), StorageError> {
        let header = self.header();
        let mut digest = CHECKSUM.digest();
        digest.update(&header);
        digest.update(data);
        let checksum = digest.finalize();

        let mut offset = 0;
        for part in [&header, data, &checksum.to_le_bytes()] {
            storage.write(self.at(origin, offset), part).or(Err(StorageError::Failed))?;
            offset += part.len();
        }
        let kept = self.read_copy(storage, origin, |_, _| ());
        if kept == Ok(checksum) { Ok(()) } else { Err(StorageError::Failed) }
    }
}
