//! The part of a model that is the same in every Vibrobit module: start-up, blocking, ports, commands and storage.

pub(crate) mod analog;
pub(crate) mod behaviour;
pub(crate) mod board;
mod can;
mod commands;
#[cfg(any(feature = "mk11", feature = "mk22"))]
pub(crate) mod menu;
mod panel;
mod port;
pub(crate) mod shared;
mod stored;
#[cfg(any(feature = "mk11", feature = "mk22"))]
pub(crate) mod watch;

use core::time::Duration;

use embedded_storage::Storage;
use vibrobit_regs::{Device, Image};

pub use can::CanConfig;
#[cfg(any(feature = "mk11", feature = "mk22"))]
pub use menu::{Button, Led, Panel};
pub use panel::{OkLed, Readout};
pub use port::{Port, PortId};

use crate::model::StorageError;
use behaviour::Behaviour;
use shared::Shared;

/// The measuring side of one kind of module. It is sealed: each device's module has its own.
#[allow(private_bounds, reason = "that is the seal")]
pub trait Kind: Behaviour<<Self as Kind>::Device> {
    /// The module's register map.
    type Device: Device;
}

/// What the factory writes into a board.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Config {
    serial_number: u16,
    year: u16,
}

impl Config {
    /// A board with no serial number.
    pub const fn new() -> Self {
        Self { serial_number: 0, year: 0 }
    }

    /// Sets the serial number.
    #[must_use]
    pub const fn with_serial_number(self, serial_number: u16) -> Self {
        Self { serial_number, ..self }
    }

    /// Sets the year of manufacture.
    #[must_use]
    pub const fn with_year(self, year: u16) -> Self {
        Self { year, ..self }
    }
}

/// A Vibrobit module of kind `K` that keeps its settings in `S`. Each device names it with an alias, such as
/// `mk32::model::Model`, which adds its inputs and outputs.
///
/// A new model is switched off: call [`power_up`](Self::power_up), or [`provision`](Self::provision) if the storage is
/// blank. As a [`Handler`](vibrobit_rtu::server::Handler) it is its own first RS485 port.
pub struct Model<K: Kind, S> {
    pub(crate) shared: Shared<K::Device>,
    pub(crate) kind: K,
    storage: S,
}

impl<K: Kind, S> Model<K, S> {
    /// The time from one set of results to the next.
    pub const CYCLE: Duration = K::CYCLE;

    /// The bytes of storage that the settings take.
    pub const STORAGE_BYTES: usize = stored::bytes::<K::Device>();

    pub(crate) const fn with_kind(config: Config, kind: K, storage: S) -> Self {
        Self { shared: Shared::new(config), kind, storage }
    }

    /// Every register, as a host would read it now.
    pub const fn registers(&self) -> &Image<K::Device> {
        &self.shared.registers
    }

    /// The measuring cycles completed since the model was made. Results change when it does.
    pub const fn cycles(&self) -> u64 {
        self.shared.cycles
    }

    /// Whether the logic outputs are held inactive: by the user, after a reset, or because settings were lost.
    pub const fn is_logic_blocked(&self) -> bool {
        self.shared.is_blocked()
    }

    /// Blocks or frees the logic outputs, as the buttons on the front panel do.
    pub fn set_logic_blocked(&mut self, blocked: bool) {
        self.shared.blocked_by_user = blocked;
        self.kind.settle(&mut self.shared);
    }

    /// Locks or unlocks the storage, as the jumper on the board does.
    pub fn set_write_protected(&mut self, protected: bool) {
        self.shared.write_protected = protected;
        self.kind.settle(&mut self.shared);
    }

    /// The storage.
    pub const fn storage(&self) -> &S {
        &self.storage
    }

    /// The storage, which the model reads again only at a reset.
    pub const fn storage_mut(&mut self) -> &mut S {
        &mut self.storage
    }
}

impl<K: Kind, S: Storage> Model<K, S> {
    /// Starts the module, or resets it: loads the settings and blocks the logic outputs for the start-up time.
    ///
    /// After an error the module runs as a real one would: its LED is red, and only its fault output is active.
    pub fn power_up(&mut self) -> Result<(), StorageError> {
        self.shared.forget();
        let loaded = self.load();
        self.shared.identify::<K>();
        self.shared.startup_cycles = K::startup_cycles(&self.shared);
        for port in PortId::RS485 {
            self.restart_port(port);
        }
        self.restart_can();
        self.kind.restart(&mut self.shared);
        self.kind.settle(&mut self.shared);
        loaded
    }

    /// Stores the defaults and resets. The module is then uncalibrated, and only its service port answers.
    pub fn cold_start(&mut self) -> Result<(), StorageError> {
        self.provision(&Image::new())
    }

    /// Stores all the settings in `settings` and resets, as the factory does through the service port.
    pub fn provision(&mut self, settings: &Image<K::Device>) -> Result<(), StorageError> {
        if self.shared.write_protected {
            return Err(StorageError::WriteProtected);
        }
        let saved = stored::save::<K>(&mut self.storage, settings, |_| true);
        let loaded = self.power_up();
        saved.and(loaded)
    }
}

impl<K: Kind, S> core::fmt::Debug for Model<K, S> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Model").field("cycles", &self.shared.cycles).finish_non_exhaustive()
    }
}
