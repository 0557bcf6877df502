//! The guarded write.

use core::sync::atomic::{AtomicBool, Ordering};

use vibrobit_regs::Address;
use vibrobit_regs::table::Scalar;
use vibrobit_rtu::Unit;
use vibrobit_rtu::link::Link;
use vibrobit_rtu::pdu::Exception;

use super::steps::{Step, commands, is_port, steps, touched};
use super::{Left, Module, Outcome, Relays, WriteError};
use crate::driver::transfer::{Slot, Transfers, address_of, area_of};
use crate::driver::{Driver, Error, Packed, WriteSet};
#[cfg(feature = "alloc")]
use crate::settings::Settings;

/// How far a guarded write goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Mode {
    /// Block the relays, write, recalculate and store.
    #[default]
    Store,
    /// The same without storing, so that a reset undoes it.
    Trial,
    /// Keep the relays live, and write on a single-write permission. The change must fit one transaction, so that no
    /// half of it can trip a relay. Nothing is recalculated or stored, for both need a block.
    Live,
}

/// How to carry out a guarded write.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct WriteConfig<'a> {
    mode: Mode,
    force: bool,
    interrupt: Option<&'a AtomicBool>,
}

impl<'a> WriteConfig<'a> {
    /// Write what differs, and store it.
    pub const fn new() -> Self {
        Self { mode: Mode::Store, force: false, interrupt: None }
    }

    /// Sets how far the write goes.
    #[must_use]
    pub const fn with_mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    /// Also writes the values that the module has already. A host cannot read what is stored, so this is the way to
    /// store what an earlier write left unstored.
    #[must_use]
    pub const fn with_force(self, force: bool) -> Self {
        Self { force, ..self }
    }

    /// Once `flag` is set, as by a signal handler, the write is undone and ends with [`Error::Interrupted`].
    #[must_use]
    pub const fn with_interrupt(self, flag: &'a AtomicBool) -> Self {
        Self { interrupt: Some(flag), ..self }
    }

    fn check_interrupt<E>(self) -> Result<(), Error<E>> {
        if self.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed)) { Err(Error::Interrupted) } else { Ok(()) }
    }
}

/// Registers with their new values, and room for the old.
pub(super) struct Change<'a> {
    pub(super) slots: &'a mut [Slot],
    pub(super) new: &'a [u8],
    pub(super) old: &'a mut [u8],
}

impl<D: Module, L: Link> Driver<D, L> {
    /// Changes a setting, or a tuple or an array of them.
    ///
    /// 1. It reads the relays and the old values. If no value differs, that is all.
    /// 2. It blocks the relays, unless someone has.
    /// 3. It writes what differs, the interfaces last, and reads it back.
    /// 4. It recalculates and stores the sections that changed.
    /// 5. It frees the relays, if it blocked them.
    /// 6. If an RS485 port changed, it resets the module. The port's own restart needs blocked relays, and might leave
    ///    no way to free them; it is used only where they were found blocked. Make a new driver for a new address.
    ///
    /// A step whose reply is lost is tried three times. After a failure in steps 3 and 4 the old values are put back,
    /// and step 5 is taken in any case. Values are not checked against the manual's limits.
    ///
    /// # Cancel safety
    ///
    /// Dropping the future can leave the relays blocked and the settings mixed. The driver remembers the block: call
    /// [`release`](Self::release). To stop a write in good order use [`WriteConfig::with_interrupt`].
    pub async fn write<S: WriteSet<D>>(
        &mut self,
        registers: S,
        values: S::Values,
        config: WriteConfig<'_>,
    ) -> Result<Outcome, WriteError<L::Io>> {
        let Packed { mut slots, bytes } = Packed::with(&registers, values);
        self.guarded(Change { slots: &mut slots, new: &bytes, old: &mut { bytes } }, config).await
    }

    /// As [`write`](Self::write), for any number of settings. For a dump, pass what [`plan`](Self::plan) wants.
    #[cfg(feature = "alloc")]
    pub async fn apply(&mut self, settings: &Settings, config: WriteConfig<'_>) -> Result<Outcome, WriteError<L::Io>> {
        match Self::pack(settings) {
            Ok((mut slots, new)) => {
                self.guarded(Change { slots: &mut slots, old: &mut new.clone(), new: &new }, config).await
            }
            Err(cause) => self.refuse(cause).await,
        }
    }

    /// What [`apply`](Self::apply) would do, or why it would refuse. It only reads.
    #[cfg(feature = "alloc")]
    pub async fn rehearse(&mut self, settings: &Settings, config: WriteConfig<'_>) -> Result<Outcome, Error<L::Io>> {
        let (mut slots, new) = Self::pack(settings)?;
        self.survey(&mut Change { slots: &mut slots, old: &mut new.clone(), new: &new }, config).await
    }

    /// Ends a guarded write that has not begun.
    pub(super) async fn refuse(&mut self, cause: Error<L::Io>) -> Result<Outcome, WriteError<L::Io>> {
        self.conclude(Err((cause, Left::Untouched)), Left::Untouched).await
    }

    pub(super) async fn guarded(
        &mut self,
        mut change: Change<'_>,
        config: WriteConfig<'_>,
    ) -> Result<Outcome, WriteError<L::Io>> {
        let outcome = match self.survey(&mut change, config).await {
            Ok(outcome) => outcome,
            Err(cause) => return self.refuse(cause).await,
        };
        let changed = if outcome.written == 0 { Ok(()) } else { self.change(&change, outcome.found, config).await };
        self.conclude(changed, Left::Written).await?;
        let restarted = self.restart(change.slots, outcome).await;
        restarted.map(|()| outcome).map_err(|cause| WriteError::new(cause, Left::RestartUnconfirmed, false))
    }

    /// Reads the old values, cuts `change` down to what differs, and refuses what cannot end well.
    async fn survey(&mut self, change: &mut Change<'_>, config: WriteConfig<'_>) -> Result<Outcome, Error<L::Io>> {
        let is_setting = |slot: &&Slot| area_of::<D>(slot.span().start).is_some_and(|area| area.role().is_setting());
        if let Some(slot) = change.slots.iter().find(|slot| !is_setting(slot)) {
            return Err(Error::NotSetting(address_of::<D>(slot.span().start)));
        }
        let status = self.status().await?;
        self.recognise().await?;
        // A block of this driver's own is left over from a failure, or from `block`.
        let found = Relays::of::<D>(if self.holds_block { status & !D::PROFILE.blocked } else { status });
        self.read_slots(change.slots, change.old).await?;
        let is_kept = |slot: &Slot| !config.force && change.old[slot.packed()] == change.new[slot.packed()];
        change.slots.sort_unstable_by_key(|slot| (is_kept(slot), *slot));
        let written = change.slots.partition_point(|slot| !is_kept(slot));
        change.slots = &mut core::mem::take(&mut change.slots)[..written];

        let areas = touched::<D>(change.slots);
        let (is_stored, may_reset) = (config.mode == Mode::Store, found != Relays::Blocked);
        let port_changed = areas.iter().any(|area| is_port::<D>(area));
        let needs_save_all = areas.iter().any(|area| area.save_command::<D>().is_none());
        let transfers = Transfers::to_write::<D>(change.slots, self.link_mut().dialect()).count();
        if port_changed && !is_stored {
            return Err(Error::PortNotStored);
        } else if config.mode == Mode::Live && transfers > 1 {
            return Err(Error::NotOneWrite(transfers));
        } else if is_stored && written > 0 && status & D::PROFILE.cannot_save != 0 {
            return Err(Error::Storage);
        }
        self.check_addresses(change).await?;
        Ok(Outcome {
            written,
            found,
            is_stored: is_stored && (may_reset || !needs_save_all),
            port_changed,
            was_reset: is_stored && may_reset && (port_changed || needs_save_all),
        })
    }

    /// Refuses to move the port that may be this link's to an address where another module answers.
    async fn check_addresses(&mut self, change: &Change<'_>) -> Result<(), Error<L::Io>> {
        let first_byte = |address: Address| Slot::new(address.0.into(), 1, Scalar::U8, 0);
        for port in D::PROFILE.ports {
            let Some(slot) = change.slots.iter().find(|slot| slot.span().start == port.unit.0.into()) else { continue };
            let (old, new) = (Unit::new(change.old[slot.packed().start]), Unit::new(change.new[slot.packed().start]));
            if old != self.unit() || new == old || self.read_number(first_byte(port.enabled)).await? == 0 {
                continue;
            }
            // A server on TCP may answer to any address, so an answer from this very board is no clash.
            let ours = self.read(D::PROFILE.numbers).await?;
            match Driver::<D, _>::new(self.link_mut(), new).read(D::PROFILE.numbers).await {
                Ok(theirs) if theirs == ours => {}
                Err(Error::Link(error))
                    if error.is_timeout() || error.exception() == Some(Exception::GATEWAY_PATH_UNAVAILABLE) => {}
                Err(error) if !error.is_refusal() => return Err(error),
                _ => return Err(Error::AddressTaken(new)),
            }
        }
        Ok(())
    }

    /// Takes the steps, and undoes them if one fails.
    async fn change(
        &mut self,
        change: &Change<'_>,
        found: Relays,
        config: WriteConfig<'_>,
    ) -> Result<(), (Error<L::Io>, Left)> {
        let (dialect, is_live) = (self.link_mut().dialect(), config.mode == Mode::Live && found != Relays::Blocked);
        config.check_interrupt().map_err(|cause| (cause, Left::Untouched))?;
        // The block after a reset may end at any moment, so it does not count.
        if !is_live && found != Relays::Blocked {
            self.holds_block = true;
            self.switch_block(true).await.map_err(|cause| (cause, Left::Untouched))?;
        }
        let mut left = Left::Untouched;
        for (index, step) in steps::<D>(change.slots, dialect, config.mode, is_live).enumerate() {
            let (result, is_taken) = match config.check_interrupt() {
                Ok(()) => {
                    let result = self.perform(&step, change.slots, change.new).await;
                    let is_taken = !matches!(&result, Err(Error::Link(error)) if !error.may_have_applied());
                    (result, is_taken)
                }
                interrupted => (interrupted, false),
            };
            left = match (&step, left) {
                (Step::Save(_), _) if is_taken => Left::MixedAndStored,
                (_, Left::Untouched) if is_taken => Left::Mixed,
                _ => left,
            };
            if let Err(cause) = result {
                let taken = steps::<D>(change.slots, dialect, config.mode, is_live).take(index + usize::from(is_taken));
                let is_undone = left != Left::Untouched && self.undo(taken, change, is_live).await.is_ok();
                return Err((cause, if is_undone { Left::PutBack } else { left }));
            }
        }
        Ok(())
    }

    async fn undo(
        &mut self,
        taken: impl Iterator<Item = Step<D>>,
        change: &Change<'_>,
        is_live: bool,
    ) -> Result<(), Error<L::Io>> {
        // A restart, which may be the very failure, ends the block.
        if !is_live {
            self.switch_block(true).await?;
        }
        for step in taken.chain([Step::ReadBack]) {
            self.perform(&step, change.slots, change.old).await?;
        }
        Ok(())
    }

    /// Brings the settings of the RS485 ports into force, and stores what has no command of its own.
    async fn restart(&mut self, slots: &[Slot], outcome: Outcome) -> Result<(), Error<L::Io>> {
        let areas = touched::<D>(slots);
        if outcome.was_reset {
            let needs_save_all = areas.iter().any(|area| area.save_command::<D>().is_none());
            return self.send(if needs_save_all { D::PROFILE.save_all } else { D::PROFILE.reset }).await;
        }
        for command in commands(&areas, |area| area.apply_command().filter(|_| is_port::<D>(area))) {
            self.send(command).await?;
        }
        Ok(())
    }
}
