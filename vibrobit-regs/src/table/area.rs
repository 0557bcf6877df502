//! The stretches of memory that a module answers for.

use core::ops::Range;

use super::{Addressing, Role};
use crate::{Address, Command, Device, Error};

/// A stretch of registers and reserved fields with no hole in it. An area of settings is stored as one section.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Area {
    address: Address,
    bytes: u16,
    role: Role,
    save: Option<(Address, u16)>,
    apply: Option<(Address, u16)>,
    /// Where it starts, in bytes from address 0.
    start: u32,
    /// Where it starts in an image.
    image_offset: u32,
}

impl Area {
    /// `length` counts addresses, as the manual does.
    pub(crate) const fn new(address: u16, length: u16, role: Role) -> Self {
        Self { address: Address(address), bytes: length, role, save: None, apply: None, start: 0, image_offset: 0 }
    }

    pub(crate) const fn saved_by<D: Device>(self, command: Command<D>) -> Self {
        Self { save: Some((command.address(), command.value())), ..self }
    }

    pub(crate) const fn applied_by<D: Device>(self, command: Command<D>) -> Self {
        Self { apply: Some((command.address(), command.value())), ..self }
    }

    /// Where it starts.
    pub const fn address(&self) -> Address {
        self.address
    }

    /// The size in bytes.
    pub const fn bytes(&self) -> usize {
        self.bytes as usize
    }

    /// What its registers are for, in the main.
    pub const fn role(&self) -> Role {
        self.role
    }

    /// The command that stores it, if it has one of its own.
    pub fn save_command<D: Device>(&self) -> Option<Command<D>> {
        self.save.and_then(|(address, value)| Command::find(address, value))
    }

    /// The command that brings a change in it into force, if it needs one.
    pub fn apply_command<D: Device>(&self) -> Option<Command<D>> {
        self.apply.and_then(|(address, value)| Command::find(address, value))
    }

    /// Places the areas of a map one after another in its image. Buffers stay out: they are a model's own.
    pub(crate) const fn lay_out<const N: usize>(mut areas: [Self; N], addressing: Addressing) -> [Self; N] {
        let (mut index, mut end, mut image_offset) = (0, 0, 0);
        while index < N {
            let area = &mut areas[index];
            area.bytes *= addressing.bytes() as u16;
            area.start = addressing.byte_offset(area.address) as u32;
            area.image_offset = image_offset;
            assert!(area.start >= end, "areas must rise and not overlap");
            end = area.start + area.bytes as u32;
            image_offset = area.image_end() as u32;
            index += 1;
        }
        areas
    }

    pub(crate) const fn image_bytes(areas: &[Self]) -> usize {
        if let Some(last) = areas.last() { last.image_end() } else { 0 }
    }

    const fn image_end(&self) -> usize {
        self.image_offset as usize + if matches!(self.role, Role::Buffer) { 0 } else { self.bytes() }
    }

    /// Where the bytes at `offset` from address 0 lie in an image, as far as this area has them.
    pub(crate) const fn in_image(&self, offset: usize, bytes: usize) -> Option<Range<usize>> {
        let start = self.image_offset as usize + (offset - self.start as usize);
        if start + bytes <= self.image_end() { Some(start..start + bytes) } else { None }
    }

    /// The area that covers the byte at `offset` from address 0.
    pub(crate) const fn find(mut areas: &[Self], offset: usize) -> Option<&Self> {
        while let (below, [area, above @ ..]) = areas.split_at(areas.len() / 2) {
            if offset < area.start as usize {
                areas = below;
            } else if offset >= area.start as usize + area.bytes() {
                areas = above;
            } else {
                return Some(area);
            }
        }
        None
    }

    /// Cuts a transfer into one piece for each area: the area, and the piece's bytes from address 0. A hole ends it.
    pub(crate) fn walk(
        areas: &[Self],
        addressing: Addressing,
        address: Address,
        bytes: usize,
    ) -> impl Iterator<Item = Result<(&Self, Range<usize>), Error>> {
        let mut offset = addressing.byte_offset(address);
        let end = offset.saturating_add(bytes);
        core::iter::from_fn(move || {
            let start = Some(offset).filter(|&start| start < end)?;
            let area = Self::find(areas, start);
            offset = area.map_or(end, |area| end.min(area.start as usize + area.bytes()));
            let hole = Error::Unmapped(Address((start / addressing.bytes()) as u16));
            Some(area.map(|area| (area, start..offset)).ok_or(hole))
        })
    }
}
