//! Staging settings and committing them.

use core::time::Duration;

use vibrobit_regs::Address;
use vibrobit_regs::vib8::Vib8;
use vibrobit_rtu::link::Link;
use vibrobit_rtu::pdu::Registers;

use super::{Driver, Error};
use crate::vib8::{CURRENT, SETTINGS_BYTES, STAGED};
#[cfg(feature = "alloc")]
use {
    crate::settings::{self, Field, Settings},
    alloc::{boxed::Box, vec::Vec},
    vibrobit_regs::{Device, Image},
};

/// The settings are compared and copied in pieces that one write can carry.
const PIECE_BYTES: usize = 224;
const _: () = assert!(SETTINGS_BYTES.is_multiple_of(PIECE_BYTES));

/// The manual does not say that a commit is complete when it is acknowledged.
const COMMIT_POLLS: u32 = 10;
const COMMIT_POLL_INTERVAL: Duration = Duration::from_millis(200);

/// What has become of new settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[must_use = "the settings may not be in force"]
pub enum Applied {
    /// They are staged only, because no commit word was given. A reboot drops them.
    Staged,
    /// They are stored and in force.
    InForce,
    /// They are stored, and those of the ports wait for a reboot.
    AwaitingReboot,
}

impl<L: Link> Driver<L> {
    /// Makes the staged settings a copy of those in force, and returns whether they differed.
    ///
    /// Call it before [`write_unguarded`](Self::write_unguarded) and [`commit`](Self::commit): a commit takes all that
    /// any client has staged.
    pub async fn revert_staged(&mut self) -> Result<bool, Error<L::Io>> {
        let (unit, mut differed) = (self.unit(), false);
        for offset in (0..SETTINGS_BYTES).step_by(PIECE_BYTES).map(|bytes| (bytes / 2) as u16) {
            let [current, staged] = [CURRENT, STAGED].map(|start| Address(start.0 + offset));
            let in_force = self.read_block::<PIECE_BYTES>(current).await?;
            if self.read_block(staged).await? != in_force {
                self.link_mut().write_registers(unit, staged.0, Registers::from_image(&in_force)).await?;
                differed = true;
            }
        }
        Ok(differed)
    }

    /// Stores the staged settings and puts them in force. The module drops its results and waveforms.
    pub async fn commit(&mut self, word: u32) -> Result<Applied, Error<L::Io>> {
        let signs = (Vib8.settings_id(), Vib8.reboot_needed());
        let before = self.read(signs).await?;
        let polls = match self.write_unguarded(Vib8.settings_command(), word).await {
            Err(crate::driver::Error::Link(error)) if error.is_timeout() => COMMIT_POLLS,
            Err(crate::driver::Error::Link(error)) if error.exception().is_some() => 0,
            outcome => outcome.map(|()| COMMIT_POLLS)?,
        };
        for _ in 0..polls {
            match self.read(signs).await? {
                after if after == before => self.link_mut().wait(COMMIT_POLL_INTERVAL).await,
                (_, true) => return Ok(Applied::AwaitingReboot),
                (_, false) => return Ok(Applied::InForce),
            }
        }
        Err(Error::NotCommitted(self.read(Vib8.last_write_error()).await?))
    }

    /// Reboots the module. A timeout is passed on, though a module may well reboot before it has replied.
    pub async fn reboot(&mut self, words: [u16; 4]) -> Result<(), Error<L::Io>> {
        Ok(self.write_unguarded(Vib8.reboot_command(), words).await?)
    }
}

#[cfg(feature = "alloc")]
impl<L: Link> Driver<L> {
    /// As [`read_fields`](Self::read_fields), but a setting gives its value in force and not the staged one.
    pub async fn read_in_force(&mut self, fields: &[Field]) -> Result<Settings, Error<L::Io>> {
        let (staged, others): (Vec<Field>, Vec<Field>) =
            fields.iter().partition(|field| field.map() == Vib8::MAP && field.entry().role().is_setting());
        let mut values = self.read_fields(&others).await?;
        let mut in_force = alloc::vec![0; SETTINGS_BYTES];
        let span = |field: &Field| {
            let start = 2 * usize::from(field.address().0 - STAGED.0);
            start..start + field.bytes()
        };
        for (index, piece) in in_force.chunks_mut(PIECE_BYTES).enumerate() {
            let start = index * PIECE_BYTES;
            if staged.iter().map(span).any(|span| span.start < start + PIECE_BYTES && span.end > start) {
                piece.copy_from_slice(&self.read_block::<PIECE_BYTES>(Address(CURRENT.0 + (start / 2) as u16)).await?);
            }
        }
        for field in staged {
            // Cannot fail: the field is this module's, and the span has its size.
            let _ = values.set_bytes(field, &in_force[span(&field)]);
        }
        Ok(values)
    }

    /// Adds `settings` to the staged ones, and reads them back.
    pub async fn stage(&mut self, settings: &Settings) -> Result<(), Error<L::Io>> {
        Self::pack(settings)?;
        // The manual does not promise that the staged copy starts as the one in force. No real length is 0.
        if self.read(Vib8.waveform_length()).await? == 0 {
            self.revert_staged().await?;
        }
        self.apply_unguarded(settings).await?;
        let fields: Vec<Field> = settings.iter().map(|(field, _)| field).collect();
        let kept = self.read_fields(&fields).await?;
        let lost = settings.iter().find(|&(field, bytes)| kept.bytes(field) != Some(bytes));
        lost.map_or(Ok(()), |(field, _)| Err(Error::NotKept(field.address())))
    }

    /// Changes `settings` and no others: checks them with those in force, drops what else is staged, and commits.
    ///
    /// Without a commit word it can only [`stage`](Self::stage) them.
    pub async fn configure(&mut self, settings: &Settings, commit_word: Option<u32>) -> Result<Applied, Error<L::Io>> {
        let Some(word) = commit_word else {
            return self.stage(settings).await.map(|()| Applied::Staged);
        };
        Self::pack(settings)?;
        let all: Vec<Field> = settings::stored(Vib8::MAP).filter(|field| field.entry().role().is_setting()).collect();
        let mut image = Box::<Image<Vib8>>::default();
        for (field, bytes) in self.read_in_force(&all).await?.iter().chain(settings.iter()) {
            crate::vib8::put(&mut image, field.address(), bytes);
        }
        crate::vib8::validate(&image)?;
        self.revert_staged().await?;
        self.stage(settings).await?;
        self.commit(word).await
    }
}
