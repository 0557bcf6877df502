//! A module's registers in memory.

use core::fmt;
use core::ops::Range;

use crate::group::Position;
use crate::table::{Addressing, Area, Block, Row, Scalar};
use crate::{Address, Device, Encoding, Error, Register, Rights};

/// The registers of module `D`, as the module itself holds them.
///
/// It enforces no rights: they belong to the wire. [Buffers](crate::table::Role::Buffer) are not part of it; they read
/// as zeros through a handle and as unmapped through an address.
#[derive(Clone, PartialEq, Eq)]
pub struct Image<D: Device>(D::Memory);

impl<D: Device> Image<D> {
    /// The registers after a cold start.
    pub const fn new() -> Self {
        Self(*D::COLD_START)
    }

    /// The value of `register`.
    pub fn get<E: Encoding, R: Rights>(&self, register: Register<D, E, R>) -> E::Value {
        E::decode(self.bytes(register.address(), register.bytes()).unwrap_or_default())
    }

    /// Gives `register` a value.
    pub fn set<E: Encoding, R: Rights>(&mut self, register: Register<D, E, R>, value: E::Value) {
        E::encode(value, self.bytes_mut(register.address(), register.bytes()).unwrap_or_default());
    }

    /// Changes the value of `register` in place.
    pub fn update<E: Encoding, R: Rights>(&mut self, register: Register<D, E, R>, change: impl FnOnce(&mut E::Value)) {
        let mut value = self.get(register);
        change(&mut value);
        self.set(register, value);
    }

    /// `length` bytes from `address`, which may run through adjoining areas but not into a hole.
    pub fn bytes(&self, address: Address, length: usize) -> Result<&[u8], Error> {
        self.0.as_ref().get(Self::locate(address, length)?).ok_or(Error::Unmapped(address))
    }

    /// As [`bytes`](Self::bytes), to write.
    pub fn bytes_mut(&mut self, address: Address, length: usize) -> Result<&mut [u8], Error> {
        self.0.as_mut().get_mut(Self::locate(address, length)?).ok_or(Error::Unmapped(address))
    }

    /// Puts an area back to its state after a cold start.
    pub fn reset(&mut self, area: &Area) {
        if let Ok(place) = Self::locate(area.address(), area.bytes()) {
            self.0.as_mut()[place.clone()].copy_from_slice(&D::COLD_START.as_ref()[place]);
        }
    }

    /// The areas that `length` bytes from `address` touch, buffers included; an error marks a hole and ends them.
    pub fn areas(address: Address, length: usize) -> impl Iterator<Item = Result<&'static Area, Error>> {
        Area::walk(D::AREAS, D::ADDRESSING, address, length).map(|piece| Ok(piece?.0))
    }

    fn locate(address: Address, length: usize) -> Result<Range<usize>, Error> {
        // Areas that adjoin on the wire adjoin in the image.
        let mut end = length;
        for piece in Area::walk(D::AREAS, D::ADDRESSING, address, length) {
            let (area, piece) = piece?;
            end = area.in_image(piece.start, piece.len()).ok_or(Error::Unmapped(area.address()))?.end;
        }
        Ok(end - length..end)
    }
}

impl<D: Device> Default for Image<D> {
    fn default() -> Self {
        Self::new()
    }
}

impl<D: Device> fmt::Debug for Image<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Image").finish_non_exhaustive()
    }
}

/// Builds an image of the defaults. It runs while compiling, so firmware gets the bytes without the table.
pub(crate) const fn cold_start<const N: usize>(
    mut tables: &[&[Block]],
    areas: &[Area],
    addressing: Addressing,
) -> [u8; N] {
    let mut image = [0; N];
    while let [table, other_tables @ ..] = tables {
        let mut blocks = *table;
        while let [block, other_blocks @ ..] = blocks {
            let mut rows = block.rows;
            while let [row, other_rows @ ..] = rows {
                let mut next = if row.default == 0.0 { None } else { Some(Position::FIRST) };
                while let Some(position) = next {
                    put_default(&mut image, areas, addressing.byte_offset(block.address(position, row)), row);
                    next = block.shape.next(position);
                }
                rows = other_rows;
            }
            blocks = other_blocks;
        }
        tables = other_tables;
    }
    image
}

const fn put_default(image: &mut [u8], areas: &[Area], offset: usize, row: &Row) {
    let Some(area) = Area::find(areas, offset) else { return };
    let Some(place) = area.in_image(offset, row.format.bytes()) else { return };
    let element = match row.format.scalar() {
        Scalar::F32 => (row.default as f32).to_le_bytes(),
        _ => (row.default as i64 as u32).to_le_bytes(),
    };
    let mut index = 0;
    while index < row.format.bytes() {
        image[place.start + index] = element[index % row.format.scalar().bytes()];
        index += 1;
    }
}
