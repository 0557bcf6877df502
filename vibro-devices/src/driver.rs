//! The host's view of a module on Modbus: what every device's driver can do.
//!
//! ```
//! # use vibro_devices::driver::{Driver, Error};
//! # use vibrobit_rtu::{Unit, link::Link};
//! use vibrobit_regs::mk32::{CH1, CH2, Mk32};
//!
//! async fn poll<L: Link>(link: L) -> Result<(), Error<L::Io>> {
//!     let mut module = Driver::<Mk32, _>::new(link, Unit::new(1));
//!     let velocity: f32 = module.read(CH1.main_value()).await?;
//!
//!     // Tuples and arrays take the fewest transactions that the module allows: here, one.
//!     let ([left, right], outputs) = module.read(([CH1.main_value(), CH2.main_value()], Mk32.outputs())).await?;
//!     Ok(())
//! }
//! ```

pub mod blocking;
mod error;
#[cfg(feature = "alloc")]
mod plan;
mod selection;
mod snapshot;
pub(crate) mod transfer;

use core::marker::PhantomData;

use vibrobit_regs::{Address, Command, Device, Encoding, Readable, Register};
use vibrobit_rtu::Unit;
use vibrobit_rtu::link::Link;

pub use error::Error;
#[cfg(feature = "alloc")]
pub use plan::Plan;
pub(crate) use selection::Packed;
pub use selection::{ReadSet, Selection, WriteSet};
pub use snapshot::{Missing, Snapshot};
use transfer::{MAX_TRANSFER, Slot};

/// Module `D` at one address of link `L`. Each device's module has an alias for it, and adds its own procedures.
///
/// The link's [`Dialect`](vibrobit_rtu::Dialect) gives the size of a transfer and the order of words. To share a line
/// among modules, pass `&mut link`.
///
/// # Cancel safety
///
/// A future that only reads may be dropped at any point. Any other leaves it open whether the module acted.
#[derive(Debug)]
pub struct Driver<D, L> {
    link: L,
    unit: Unit,
    /// Set while the module's relays may be blocked on this driver's account. It outlives a dropped future.
    #[cfg(any(feature = "mk11", feature = "mk22", feature = "mk32"))]
    pub(crate) holds_block: bool,
    device: PhantomData<D>,
}

impl<D: Device, L: Link> Driver<D, L> {
    /// The module at `unit`. Nothing is sent yet.
    pub const fn new(link: L, unit: Unit) -> Self {
        Self {
            link,
            unit,
            #[cfg(any(feature = "mk11", feature = "mk22", feature = "mk32"))]
            holds_block: false,
            device: PhantomData,
        }
    }

    /// The module's address.
    pub const fn unit(&self) -> Unit {
        self.unit
    }

    /// The link.
    pub const fn link_mut(&mut self) -> &mut L {
        &mut self.link
    }

    /// Gives the link back.
    pub fn into_link(self) -> L {
        self.link
    }

    /// Reads a register, or a tuple or an array of them.
    ///
    /// They are merged into the fewest transactions that the dialect's limit and the holes in the map allow. No 32-bit
    /// value is cut in two, but values from different transactions may be of different measuring cycles.
    pub async fn read<S: ReadSet<D>>(&mut self, registers: S) -> Result<S::Values, Error<L::Io>> {
        let mut packed = Packed::of(&registers);
        self.read_slots(&mut packed.slots, &mut packed.bytes).await?;
        Ok(registers.decode(&packed.bytes))
    }

    /// Reads an array too large for [`read`](Self::read), from element `first` on, until `values` is full.
    pub async fn read_array<E: Encoding, R: Readable, const N: usize>(
        &mut self,
        array: Register<D, [E; N], R>,
        first: usize,
        values: &mut [E::Value],
    ) -> Result<(), Error<L::Io>> {
        const { assert!(E::FORMAT.bytes() <= MAX_TRANSFER) };
        let too_many = Error::TooMany { max: N, asked: first.saturating_add(values.len()) };
        if first.saturating_add(values.len()) > N {
            return Err(too_many);
        }
        let size = E::FORMAT.bytes();
        let step = (self.link.dialect().max_read().min(MAX_TRANSFER) / size).max(1);
        let mut bytes = [0; MAX_TRANSFER];
        for (index, part) in values.chunks_mut(step).enumerate() {
            let start = D::ADDRESSING.byte_offset(array.address()) + (first + index * step) * size;
            let slot = Slot::new(start, part.len() * size, E::FORMAT.scalar(), 0);
            self.read_slots(&mut [slot], &mut bytes).await?;
            for (value, bytes) in part.iter_mut().zip(bytes.chunks(size)) {
                *value = E::decode(bytes);
            }
        }
        Ok(())
    }

    /// Reads `bytes` bytes from `address`, to be looked at through typed handles. If one transaction cannot hold them,
    /// they are cut at multiples of four bytes from `address`.
    pub async fn snapshot<const N: usize>(
        &mut self,
        address: Address,
        bytes: usize,
    ) -> Result<Snapshot<D, N>, Error<L::Io>> {
        let mut image = heapless::Vec::new();
        image.resize(bytes, 0).map_err(|_| Error::TooMany { max: N, asked: bytes })?;
        self.link.read_image(self.unit, address.0, &mut image).await?;
        Ok(Snapshot::new(address, image, self.link.dialect().word_order()))
    }

    /// Writes a register, or a tuple or an array of them, and does nothing else: no permission, no read-back, no saving.
    ///
    /// Only neighbours share a transaction. A byte that shares its word with another is read, changed and written.
    pub async fn write_unguarded<S: WriteSet<D>>(
        &mut self,
        registers: S,
        values: S::Values,
    ) -> Result<(), Error<L::Io>> {
        let mut packed = Packed::with(&registers, values);
        self.write_slots(&mut packed.slots, &packed.bytes).await
    }

    /// Sends a control command once, and does nothing else.
    pub async fn send(&mut self, command: Command<D>) -> Result<(), Error<L::Io>> {
        Ok(self.link.write_register(self.unit, command.address().0, command.value()).await?)
    }
}
