//! A change as a list of steps. To undo it, the steps that were taken are taken again with the old values.

use core::ops::Range;

use vibrobit_regs::Command;
use vibrobit_regs::table::{Area, Role};
use vibrobit_rtu::Dialect;
use vibrobit_rtu::link::Link;

use super::{Mode, Module, Relays};
use crate::driver::transfer::{MAX_TRANSFER, Slot, Transfers, area_of};
use crate::driver::{Driver, Error};

/// How often a step is tried when no reply comes. Every step can safely be taken twice.
pub(super) const ATTEMPTS: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Step<D> {
    Write(Range<usize>),
    /// A write on a permission of its own, with the relays live.
    WriteOnce(Range<usize>),
    ReadBack,
    Recalculate(Command<D>),
    Save(Command<D>),
    /// Makes sure that the block has lasted. A module that restarted on the way has forgotten what was not yet stored.
    CheckBlock,
}

/// Whether `area` holds the settings of an RS485 port.
pub(super) fn is_port<D: Module>(area: &Area) -> bool {
    D::PROFILE.ports.iter().any(|port| area_of::<D>(port.unit.0.into()) == Some(area))
}

/// The areas that `slots` touch, those of the interfaces last.
pub(super) fn touched<D: Module>(slots: &[Slot]) -> heapless::Vec<&'static Area, 64> {
    const { assert!(D::AREAS.len() <= 64) };
    let mut areas = heapless::Vec::<_, 64>::new();
    for area in slots.iter().filter_map(|slot| area_of::<D>(slot.span().start)) {
        if !areas.contains(&area) {
            areas.extend([area]);
        }
    }
    areas.sort_unstable_by_key(|area| (area.role() == Role::Interface, area.address()));
    areas
}

/// The commands that `pick` finds for `areas`, each once.
pub(super) fn commands<D: Module>(
    areas: &[&'static Area],
    pick: fn(&Area) -> Option<Command<D>>,
) -> heapless::Vec<Command<D>, 64> {
    let is_first = |index: usize, command| !areas[..index].iter().any(|earlier| pick(earlier) == Some(command));
    areas
        .iter()
        .enumerate()
        .filter_map(|(index, area)| pick(area).filter(|&command| is_first(index, command)))
        .collect()
}

/// The steps that write the sorted `slots`. Nothing is stored until all is read back, and no RS485 port is restarted.
pub(super) fn steps<D: Module>(
    slots: &[Slot],
    dialect: Dialect,
    mode: Mode,
    is_live: bool,
) -> impl Iterator<Item = Step<D>> {
    let writes = move |of_interfaces: bool| {
        let is_interface = |start| area_of::<D>(start).is_some_and(|area| area.role() == Role::Interface);
        Transfers::to_write::<D>(slots, dialect).filter(move |transfer| is_interface(transfer.start) == of_interfaces)
    };
    let areas = if mode == Mode::Live { heapless::Vec::new() } else { touched::<D>(slots) };
    let recalculations = commands(&areas, |area| area.apply_command().filter(|_| !is_port::<D>(area)));
    let saves = commands(if mode == Mode::Store { &areas } else { &[] }, Area::save_command);
    (writes(false).chain(writes(true)).map(if is_live { Step::WriteOnce } else { Step::Write }))
        .chain([Step::ReadBack])
        .chain(recalculations.into_iter().map(Step::Recalculate))
        .chain(saves.into_iter().map(Step::Save))
        .chain((!is_live).then_some(Step::CheckBlock))
}

impl<D: Module, L: Link> Driver<D, L> {
    /// Takes `step` for `slots` with `values`, and repeats it if the line loses it. The error is that of the first try.
    pub(super) async fn perform(&mut self, step: &Step<D>, slots: &[Slot], values: &[u8]) -> Result<(), Error<L::Io>> {
        let first = match self.perform_once(step, slots, values).await {
            Err(error) if error.is_lost() => error,
            outcome => return outcome,
        };
        for _ in 1..ATTEMPTS {
            match self.perform_once(step, slots, values).await {
                // A refusal would say that nothing happened, which nobody knows of the first try.
                Err(Error::Link(_)) => {}
                outcome => return outcome,
            }
        }
        Err(first)
    }

    async fn perform_once(&mut self, step: &Step<D>, slots: &[Slot], values: &[u8]) -> Result<(), Error<L::Io>> {
        match step {
            Step::Write(transfer) | Step::WriteOnce(transfer) => {
                let mut wire = [0; MAX_TRANSFER];
                self.compose(transfer, slots, values, &mut wire).await?;
                if matches!(step, Step::WriteOnce(_)) {
                    self.send(D::PROFILE.allow_one_write).await?;
                }
                self.store(transfer, &wire).await
            }
            Step::ReadBack => self.verify(slots, values).await,
            Step::Recalculate(command) => self.send(*command).await,
            Step::Save(command) => {
                self.send(*command).await?;
                self.await_save().await
            }
            Step::CheckBlock if self.relays().await? == Relays::Blocked => Ok(()),
            Step::CheckBlock => Err(Error::BlockLost),
        }
    }
}
