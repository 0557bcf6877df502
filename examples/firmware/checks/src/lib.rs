//! Work that runs both on the host and on a Cortex-M, and ends in checksums that must be equal.

#![no_std]

pub mod kernels;
pub mod logic;
pub mod model;

use crc::{CRC_32_ISCSI, Crc};

/// A checksum of everything that it is shown.
pub struct Digest(crc::Digest<'static, u32>);

impl Digest {
    /// The checksum of what `work` adds.
    pub fn of(work: impl FnOnce(&mut Self)) -> u32 {
        static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISCSI);
        let mut digest = Self(CRC.digest());
        work(&mut digest);
        digest.0.finalize()
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    fn words(&mut self, words: &[i32]) {
        words.iter().for_each(|word| self.bytes(&word.to_le_bytes()));
    }

    fn floats(&mut self, floats: impl IntoIterator<Item = f32>) {
        floats.into_iter().for_each(|float| self.bytes(&float.to_le_bytes()));
    }
}

/// Ends QEMU, with success or without.
#[cfg(target_os = "none")]
pub fn exit(status: Result<(), ()>) -> ! {
    loop {
        cortex_m_semihosting::debug::exit(status);
    }
}
