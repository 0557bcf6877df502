//! A block of registers as it was at one moment.

use core::marker::PhantomData;

use vibrobit_regs::{Address, Device, Encoding, Readable, Register};
use vibrobit_rtu::WordOrder;

use super::transfer::Slot;

/// Up to `N` consecutive bytes of module `D`, as they were read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Snapshot<D, const N: usize = 256> {
    address: Address,
    /// The words of a 32-bit value are still in the order of the line, since only its handle tells that it is one.
    wire: heapless::Vec<u8, N>,
    order: WordOrder,
    device: PhantomData<D>,
}

/// A [`Snapshot`] was asked for a register that lies outside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[error("the snapshot does not hold the register at {0}")]
pub struct Missing(Address);

impl<D: Device, const N: usize> Snapshot<D, N> {
    pub(super) const fn new(address: Address, wire: heapless::Vec<u8, N>, order: WordOrder) -> Self {
        Self { address, wire, order, device: PhantomData }
    }

    /// The value that `register` had.
    pub fn get<E: Encoding, R: Readable>(&self, register: Register<D, E, R>) -> Result<E::Value, Missing> {
        let slot = Slot::of(register, 0);
        let start = slot.span().start.checked_sub(D::ADDRESSING.byte_offset(self.address));
        let wire = start.and_then(|start| self.wire.get(start..start + register.bytes()));
        let wire = wire.ok_or(Missing(register.address()))?;
        let mut image = [0; N];
        slot.copy(self.order, wire, &mut image[..wire.len()]);
        Ok(E::decode(&image[..wire.len()]))
    }
}
