//! What the drivers of the MK11, MK22 and MK32 share: results, identity, commands, the guarded write and calibration.
//!
//! These modules take new settings only while their relays are blocked, and a module that is left blocked protects
//! nothing. So every procedure here ends by putting the relays back as it found them, and a [`WriteError`] tells first
//! of all whether it could.
//!
//! ```
//! # #[cfg(feature = "mk32")] mod example {
//! # use vibrobit_rtu::{Unit, link::Link};
//! use vibro_devices::driver::Driver;
//! use vibro_devices::vibrobit::driver::WriteConfig;
//! use vibrobit_regs::mk32::{CH1, Mk32, Setpoint};
//!
//! async fn raise_warning<L: Link>(link: L) -> Result<(), Box<dyn std::error::Error>> {
//!     let mut module = Driver::<Mk32, _>::new(link, Unit::new(1));
//!     let velocity = module.results().await?.get(CH1.main_value())?;
//!
//!     let warning = Setpoint::of::<0>();
//!     module.write((warning.level(), warning.hysteresis()), (velocity * 1.5, 0.2), WriteConfig::new()).await?;
//!     Ok(())
//! }
//! # }
//! ```

mod blocking;
mod calibration;
mod outcome;
mod relays;
mod steps;
mod write;

use core::time::Duration;

use vibrobit_regs::{Address, Command, Device, ReadOnly, ReadWrite, Register, Text};
use vibrobit_rtu::link::Link;

pub use calibration::{Input, Output, Point};
pub use outcome::{Left, Outcome, WriteError};
pub use relays::Relays;
pub use write::{Mode, WriteConfig};

use crate::driver::transfer::Slot;
use crate::driver::{Driver, Error, Snapshot};

/// A Vibrobit 300 module.
pub trait Module: Device {
    /// How often it has new results.
    const CYCLE: Duration;

    #[doc(hidden)]
    const PROFILE: Profile<Self>;
}

/// Where the three modules keep the things that they all have.
#[derive(Debug)]
#[allow(unnameable_types, reason = "it appears only in a hidden constant")]
pub struct Profile<D> {
    pub(crate) block: Command<D>,
    pub(crate) unblock: Command<D>,
    pub(crate) allow_one_write: Command<D>,
    pub(crate) reset: Command<D>,
    pub(crate) save_all: Command<D>,
    /// Four bytes that the other two modules do not have. Four more follow, so that the other dialect answers too.
    pub(crate) landmark: Address,
    /// A float that holds a round number of mA.
    pub(crate) round_current: Register<D, f32, ReadWrite>,
    pub(crate) status: Slot,
    /// Masks of the status word, each 0 where the module has no such flag.
    pub(crate) blocked: u16,
    pub(crate) starting: u16,
    pub(crate) saving: u16,
    pub(crate) save_failed: u16,
    pub(crate) cannot_save: u16,
    pub(crate) ports: &'static [Port],
    pub(crate) numbers: [Register<D, u16, ReadOnly>; 3],
    pub(crate) texts: Texts<D>,
}

type TextRegister<D, const N: usize> = Register<D, Text<N>, ReadOnly>;
type Texts<D> = (TextRegister<D, 32>, TextRegister<D, 6>, TextRegister<D, 12>);

/// The settings of an RS485 port. The first byte of each is enough, be it a byte or a word.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Port {
    /// Zero while the port is off.
    pub(crate) enabled: Address,
    pub(crate) unit: Address,
}

/// Makes `$device` a [`Module`], from the `Status`, the `Identity` and the `CH1` of its map, which must be in scope.
macro_rules! module {
    ($device:ident {
        cycle_ms: $cycle_ms:literal,
        landmark: $landmark:literal,
        ports: [$($port:ident.$enabled:ident),+],
        $($mask:ident: [$($flag:ident),*]),+ $(,)?
    }) => {
        impl $crate::vibrobit::driver::Module for $device {
            const CYCLE: core::time::Duration = core::time::Duration::from_millis($cycle_ms);
            const PROFILE: $crate::vibrobit::driver::Profile<Self> = $crate::vibrobit::driver::Profile {
                block: $device.block_logic(),
                unblock: $device.unblock_logic(),
                allow_one_write: $device.allow_one_write(),
                reset: $device.reset(),
                save_all: $device.save_all(),
                landmark: vibrobit_regs::Address($landmark),
                round_current: CH1.calibration().current_max(),
                status: $crate::driver::transfer::Slot::of($device.status(), 0),
                blocked: Status::BLOCKED_BY_USER.bits() as u16,
                starting: Status::BLOCKED_AT_STARTUP.bits() as u16,
                $($mask: 0 $(| Status::$flag.bits())*,)+
                ports: &[$($crate::vibrobit::driver::Port {
                    enabled: $port.$enabled().address(),
                    unit: $port.address().address(),
                }),+],
                numbers: [Identity.serial_number(), Identity.year(), Identity.order_number()],
                texts: (Identity.note(), Identity.firmware_version(), Identity.firmware_date()),
            };
        }
    };
}
pub(crate) use module;

/// What the factory wrote about a board and its firmware.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[allow(missing_docs, reason = "named as the registers are")]
pub struct Identity {
    pub serial_number: u16,
    pub year: u16,
    pub order_number: u16,
    pub note: Text<32>,
    pub firmware_version: Text<6>,
    pub firmware_date: Text<12>,
}

impl<D: Module, L: Link> Driver<D, L> {
    /// The results block, all of one measuring cycle: it takes one transaction.
    pub async fn results(&mut self) -> Result<Snapshot<D>, Error<L::Io>> {
        self.snapshot(Address(0), const { D::AREAS[0].bytes() }).await
    }

    /// Reads the identification.
    pub async fn identity(&mut self) -> Result<Identity, Error<L::Io>> {
        let ([serial_number, year, order_number], (note, firmware_version, firmware_date)) =
            self.read((D::PROFILE.numbers, D::PROFILE.texts)).await?;
        Ok(Identity { serial_number, year, order_number, note, firmware_version, firmware_date })
    }

    /// Makes sure that it is this kind of module, with the words of a float in the link's order. With either wrong, a
    /// read gives numbers that mean something else, and a write reads back perfectly.
    ///
    /// It reads a register that the other two modules refuse, and in Modbus also channel 1's `current_max`, which tells
    /// the order if it is a round number other than 0. Guarded writes and commands call it; reads do not.
    pub async fn recognise(&mut self) -> Result<(), Error<L::Io>> {
        self.snapshot::<4>(D::PROFILE.landmark, 4).await?;
        if self.link_mut().dialect().counts_bytes() {
            return Ok(());
        }
        let current_ma = self.read(D::PROFILE.round_current).await?;
        let swapped_ma = f32::from_bits(current_ma.to_bits().rotate_left(16));
        if current_ma.is_subnormal() && (0.1..=100.0).contains(&swapped_ma) { Err(Error::WordOrder) } else { Ok(()) }
    }
}
