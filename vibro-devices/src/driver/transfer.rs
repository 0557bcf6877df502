//! From registers to transactions.

use core::ops::Range;

use vibrobit_regs::table::{Area, Scalar};
use vibrobit_regs::{Address, Device, Encoding, Register, Rights};
use vibrobit_rtu::link::Link;
use vibrobit_rtu::pdu::{Quantity, Registers};
use vibrobit_rtu::{Dialect, WordOrder};

use super::{Driver, Error};

/// The largest transfer of any dialect, in bytes.
pub(crate) const MAX_TRANSFER: usize = 512;

/// A register on the wire, and where its value lies in a buffer of packed values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[allow(unnameable_types, reason = "it appears only in hidden methods of sealed traits")]
pub struct Slot {
    /// In bytes from address 0.
    start: u32,
    bytes: u16,
    /// The size of an element, which no transfer may cut.
    width: u8,
    packed_at: u32,
}

impl Slot {
    pub(crate) const fn new(start: usize, bytes: usize, scalar: Scalar, packed_at: usize) -> Self {
        Self { start: start as u32, bytes: bytes as u16, width: scalar.bytes() as u8, packed_at: packed_at as u32 }
    }

    pub(crate) const fn of<D: Device, E: Encoding, R: Rights>(register: Register<D, E, R>, packed_at: usize) -> Self {
        Self::new(D::ADDRESSING.byte_offset(register.address()), register.bytes(), E::FORMAT.scalar(), packed_at)
    }

    /// The same register, with its value elsewhere.
    #[allow(dead_code, reason = "each device is optional")]
    pub(crate) const fn packed_at(self, at: usize) -> Self {
        Self { packed_at: at as u32, ..self }
    }

    /// Its bytes, counted from address 0.
    pub(crate) const fn span(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.bytes as usize
    }

    /// Its bytes in the buffer of packed values.
    pub(crate) const fn packed(self) -> Range<usize> {
        self.packed_at as usize..self.packed_at as usize + self.bytes as usize
    }

    /// What it shares with `transfer`: the range within that, and the range within the packed values.
    fn within(self, transfer: &Range<usize>) -> Option<(Range<usize>, Range<usize>)> {
        let (span, packed) = (self.span(), self.packed());
        let (start, end) = (span.start.max(transfer.start), span.end.min(transfer.end));
        let from = |origin: usize, base: usize| base + start - origin..base + end - origin;
        (start < end).then(|| (from(transfer.start, 0), from(span.start, packed.start)))
    }

    /// Copies whole elements between the wire and a little-endian image, in either direction.
    pub(crate) fn copy(self, order: WordOrder, from: &[u8], to: &mut [u8]) {
        to.copy_from_slice(from);
        if order == WordOrder::HighFirst && self.width == 4 {
            to.chunks_exact_mut(4).for_each(|value| value.rotate_left(2));
        }
    }
}

/// The address of the byte at `offset` from address 0.
pub(crate) const fn address_of<D: Device>(offset: usize) -> Address {
    Address((offset / D::ADDRESSING.bytes()) as u16)
}

/// The area of the byte at `offset` from address 0.
pub(crate) fn area_of<D: Device>(offset: usize) -> Option<&'static Area> {
    D::AREAS.iter().find(|area| span_of::<D>(area).contains(&offset))
}

fn span_of<D: Device>(area: &Area) -> Range<usize> {
    let start = D::ADDRESSING.byte_offset(area.address());
    start..start + area.bytes()
}

/// Covers sorted slots with transfers of whole words, as ranges of bytes from address 0.
///
/// Each starts at the first byte that is still wanted and runs as far as it may, which gives the fewest.
#[derive(Clone, Debug)]
pub(crate) struct Transfers<'a> {
    slots: &'a [Slot],
    done: usize,
    limit: usize,
    max_gap: usize,
    /// How far a transfer that starts at an offset may run.
    reach: fn(usize) -> Option<usize>,
}

impl<'a> Transfers<'a> {
    /// A read runs through unwanted registers and adjoining areas, up to a hole.
    pub(crate) fn to_read<D: Device>(slots: &'a [Slot], dialect: Dialect) -> Self {
        let reach = |start| {
            let end_of = |offset: &usize| area_of::<D>(*offset).map(|area| span_of::<D>(area).end);
            core::iter::successors(end_of(&start), end_of).last()
        };
        Self { slots, done: 0, limit: dialect.max_read(), max_gap: MAX_TRANSFER, reach }
    }

    /// A write touches no word that was not named, and stays within one area.
    pub(crate) fn to_write<D: Device>(slots: &'a [Slot], dialect: Dialect) -> Self {
        let reach = |start| area_of::<D>(start).map(|area| span_of::<D>(area).end);
        Self { slots, done: 0, limit: dialect.max_write(), max_gap: 1, reach }
    }
}

impl Iterator for Transfers<'_> {
    type Item = Range<usize>;

    fn next(&mut self) -> Option<Range<usize>> {
        let skipped = self.slots.iter().position(|slot| slot.span().end > self.done)?;
        self.slots = &self.slots[skipped..];
        let first = self.slots.first()?.span();
        let start = first.start.max(self.done) & !1;
        // Below four bytes, the link refuses a float rather than that it is torn.
        let reach = (self.reach)(start).unwrap_or(first.end).min(start + self.limit.clamp(4, MAX_TRANSFER));
        let mut end = start + 2;
        for slot in self.slots {
            let (span, width) = (slot.span(), usize::from(slot.width));
            let fits = reach.saturating_sub(span.start).min(span.len()) / width * width;
            if fits == 0 || span.start > end + self.max_gap {
                break;
            }
            end = end.max((span.start + fits).next_multiple_of(2));
        }
        self.done = end;
        Some(start..end)
    }
}

impl<D: Device, L: Link> Driver<D, L> {
    /// Sorts `slots`, and fills their places in `values`.
    pub(crate) async fn read_slots(&mut self, slots: &mut [Slot], values: &mut [u8]) -> Result<(), Error<L::Io>> {
        slots.sort_unstable();
        let dialect = self.link.dialect();
        let mut wire = [0; MAX_TRANSFER];
        for transfer in Transfers::to_read::<D>(slots, dialect) {
            self.fetch(&transfer, &mut wire).await?;
            for slot in &*slots {
                if let Some((on_wire, packed)) = slot.within(&transfer) {
                    slot.copy(dialect.word_order(), &wire[on_wire], &mut values[packed]);
                }
            }
        }
        Ok(())
    }

    /// Sorts `slots`, and writes their places in `values`.
    pub(crate) async fn write_slots(&mut self, slots: &mut [Slot], values: &[u8]) -> Result<(), Error<L::Io>> {
        slots.sort_unstable();
        let mut wire = [0; MAX_TRANSFER];
        for transfer in Transfers::to_write::<D>(slots, self.link.dialect()) {
            self.compose(&transfer, slots, values, &mut wire).await?;
            self.store(&transfer, &wire).await?;
        }
        Ok(())
    }

    /// Fills `wire` with what writing `transfer` must send. Bytes that no slot covers are read from the module.
    pub(crate) async fn compose(
        &mut self,
        transfer: &Range<usize>,
        slots: &[Slot],
        values: &[u8],
        wire: &mut [u8; MAX_TRANSFER],
    ) -> Result<(), Error<L::Io>> {
        let covered = slots.iter().fold(0, |covered, slot| match slot.within(transfer) {
            Some((on_wire, _)) if on_wire.start <= covered => on_wire.end.max(covered),
            _ => covered,
        });
        if covered < transfer.len() {
            self.fetch(transfer, wire).await?;
        }
        self.overlay(transfer, slots, values, wire);
        Ok(())
    }

    /// Checks that the sorted `slots` hold `values`.
    #[allow(dead_code, reason = "each device is optional")]
    pub(crate) async fn verify(&mut self, slots: &[Slot], values: &[u8]) -> Result<(), Error<L::Io>> {
        let mut found = [0; MAX_TRANSFER];
        for transfer in Transfers::to_read::<D>(slots, self.link.dialect()) {
            self.fetch(&transfer, &mut found).await?;
            let mut expected = found;
            self.overlay(&transfer, slots, values, &mut expected);
            if let Some(at) = found.iter().zip(expected).position(|(found, expected)| *found != expected) {
                let slot = slots.iter().find(|slot| slot.span().contains(&(transfer.start + at)));
                return Err(Error::ReadBack(address_of::<D>(slot.map_or(transfer.start, |slot| slot.span().start))));
            }
        }
        Ok(())
    }

    /// Reads an unsigned number of any width, whose place is at the start of the packed values.
    #[allow(dead_code, reason = "each device is optional")]
    pub(crate) async fn read_number(&mut self, slot: Slot) -> Result<u32, Error<L::Io>> {
        let mut bytes = [0; 4];
        self.read_slots(&mut [slot], &mut bytes).await.map(|()| u32::from_le_bytes(bytes))
    }

    fn overlay(&self, transfer: &Range<usize>, slots: &[Slot], values: &[u8], wire: &mut [u8]) {
        for slot in slots {
            if let Some((on_wire, packed)) = slot.within(transfer) {
                slot.copy(self.link.dialect().word_order(), &values[packed], &mut wire[on_wire]);
            }
        }
    }

    async fn fetch(&mut self, transfer: &Range<usize>, wire: &mut [u8; MAX_TRANSFER]) -> Result<(), Error<L::Io>> {
        let (address, wire) = (address_of::<D>(transfer.start), &mut wire[..transfer.len()]);
        self.link.read_holding(self.unit, address.0, Quantity::of(wire)).await?.copy_to(wire);
        Ok(())
    }

    /// Writes `transfer` from the start of `wire`.
    pub(crate) async fn store(
        &mut self,
        transfer: &Range<usize>,
        wire: &[u8; MAX_TRANSFER],
    ) -> Result<(), Error<L::Io>> {
        let (address, data) = (address_of::<D>(transfer.start), Registers::from_image(&wire[..transfer.len()]));
        Ok(self.link.write_registers(self.unit, address.0, data).await?)
    }
}
