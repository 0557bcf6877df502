//! Blocking and freeing the relays, and the commands that need it.

use core::time::Duration;

use vibrobit_regs::{Address, Command};
use vibrobit_rtu::link::Link;

use super::steps::{ATTEMPTS, Step, is_port};
use super::{Left, Module, WriteError};
use crate::driver::{Driver, Error};

/// How long a flag may take to follow a command: several measuring cycles, or the writing of an EEPROM.
const PATIENCE: Duration = Duration::from_secs(3);
const RETRY_PAUSE: Duration = Duration::from_millis(150);
const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// The control registers of the MK11's test and calibration modes, which feed false values while they last.
const MODES: [Address; 2] = [Address(0xFF04), Address(0xFF05)];

/// Whether the logic outputs follow the logic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Relays {
    /// They do.
    Live,
    /// They are blocked after a reset, and go live by themselves.
    Starting,
    /// They are blocked by a command or a button, until someone frees them.
    Blocked,
}

impl Relays {
    pub(super) const fn of<D: Module>(status: u16) -> Self {
        match (status & D::PROFILE.blocked, status & D::PROFILE.starting) {
            (0, 0) => Self::Live,
            (0, _) => Self::Starting,
            _ => Self::Blocked,
        }
    }
}

impl<D: Module, L: Link> Driver<D, L> {
    /// Reads the state of the relays.
    pub async fn relays(&mut self) -> Result<Relays, Error<L::Io>> {
        self.status().await.map(Relays::of::<D>)
    }

    /// Blocks the relays until [`release`](Self::release), or the end of the next guarded write or command. Call one of
    /// them even if this fails. A block that was there before is not this driver's to end.
    pub async fn block(&mut self) -> Result<(), Error<L::Io>> {
        if self.relays().await? == Relays::Blocked {
            return Ok(());
        }
        self.holds_block = true;
        self.switch_block(true).await
    }

    /// Frees the relays if this driver may have blocked them, and otherwise sends nothing.
    ///
    /// Call it after an error whose [`relays_blocked`](WriteError::relays_blocked) is true, once the line is back, and
    /// after dropping the future of a guarded write.
    pub async fn release(&mut self) -> Result<(), Error<L::Io>> {
        if self.holds_block {
            self.switch_block(false).await?;
            self.holds_block = false;
        }
        Ok(())
    }

    /// Sends a control command. If it needs blocked relays, they are blocked for it and then put back as they were.
    ///
    /// That would not be safe for the restart of an RS485 port, which can cut the link, or for a test or calibration
    /// mode, which outlasts the command. These are refused unless the relays are blocked already, and leave them so.
    ///
    /// # Cancel safety
    ///
    /// As for [`write`](Self::write).
    pub async fn command(&mut self, command: Command<D>) -> Result<(), WriteError<L::Io>> {
        let restarts_port = D::AREAS.iter().any(|area| is_port::<D>(area) && area.apply_command() == Some(command));
        if restarts_port || command.needs_block() && MODES.contains(&command.address()) {
            let sent = match self.relays().await {
                Ok(Relays::Blocked) => self.send(command).await,
                other => other.and(Err(Error::NotBlocked)),
            };
            return sent.map_err(|cause| WriteError::new(cause, Left::Untouched, self.holds_block));
        }
        let sent = self.command_with_block(command).await;
        self.conclude(sent.map_err(|cause| (cause, Left::Untouched)), Left::Untouched).await
    }

    async fn command_with_block(&mut self, command: Command<D>) -> Result<(), Error<L::Io>> {
        let profile = const { &D::PROFILE };
        if command == profile.block || command == profile.unblock {
            // From here on the relays are as the caller wants them.
            self.switch_block(command == profile.block).await?;
            self.holds_block = false;
            return Ok(());
        }
        self.recognise().await?;
        if command.needs_block() {
            self.block().await?;
        }
        if D::AREAS.iter().any(|area| area.save_command() == Some(command)) {
            return self.perform(&Step::Save(command), &[], &[]).await;
        }
        self.send(command).await?;
        // A restart ends any block, and the module may come back at another address.
        self.holds_block &= command != profile.reset && command != profile.save_all;
        Ok(())
    }

    /// Ends a procedure by freeing the relays. `done` tells of the settings if only that fails.
    pub(super) async fn conclude<T>(
        &mut self,
        result: Result<T, (Error<L::Io>, Left)>,
        done: Left,
    ) -> Result<T, WriteError<L::Io>> {
        match (result, self.release().await) {
            (Ok(value), Ok(())) => Ok(value),
            (Ok(_), Err(cause)) => Err(WriteError::new(cause, done, true)),
            (Err((cause, left)), released) => Err(WriteError::new(cause, left, released.is_err())),
        }
    }

    /// Blocks or frees the relays, and believes only the status word.
    pub(super) async fn switch_block(&mut self, blocked: bool) -> Result<(), Error<L::Io>> {
        let mut outcome = self.switch_block_once(blocked).await;
        for _ in 1..ATTEMPTS {
            if outcome.is_ok() {
                break;
            }
            // A port that has gone fails at once, and may be back in a moment.
            self.link_mut().wait(RETRY_PAUSE).await;
            outcome = self.switch_block_once(blocked).await;
        }
        outcome
    }

    async fn switch_block_once(&mut self, blocked: bool) -> Result<(), Error<L::Io>> {
        let (command, mask) = (if blocked { D::PROFILE.block } else { D::PROFILE.unblock }, D::PROFILE.blocked);
        let wanted = if blocked { mask } else { 0 };
        match self.send(command).await {
            Ok(()) => self.await_status(mask, wanted, PATIENCE).await.map(drop),
            // A port that may not block may not free either, and then has nothing to free.
            Err(error) if error.is_refusal() && self.status().await? & mask == wanted => Ok(()),
            Err(error) => Err(error),
        }
    }

    /// Waits for the end of a save, and tells how it went.
    pub(super) async fn await_save(&mut self) -> Result<(), Error<L::Io>> {
        let status = self.await_status(D::PROFILE.saving, 0, PATIENCE).await?;
        if status & (D::PROFILE.save_failed | D::PROFILE.cannot_save) == 0 { Ok(()) } else { Err(Error::Storage) }
    }

    /// Reads the status word until its bits in `mask` are as `wanted`.
    pub(crate) async fn await_status(
        &mut self,
        mask: u16,
        wanted: u16,
        patience: Duration,
    ) -> Result<u16, Error<L::Io>> {
        let deadline = self.link_mut().now() + patience;
        loop {
            let status = self.status().await?;
            if status & mask == wanted {
                return Ok(status);
            }
            self.pause(deadline).await?;
        }
    }

    /// Waits before the next look at a flag, unless `deadline` has passed.
    pub(crate) async fn pause(&mut self, deadline: vibrobit_rtu::Instant) -> Result<(), Error<L::Io>> {
        if self.link_mut().now() >= deadline {
            return Err(Error::Stalled);
        }
        self.link_mut().wait(POLL_INTERVAL).await;
        Ok(())
    }

    pub(super) async fn status(&mut self) -> Result<u16, Error<L::Io>> {
        self.read_number(D::PROFILE.status).await.map(|status| status as u16)
    }
}
