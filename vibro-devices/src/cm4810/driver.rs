//! The host's view of the module.

mod cyclic;
mod error;
mod streams;

use core::time::Duration;

use vibrobit_regs::cm4810::{Band, Channel, Cm4810, Item, Status, Values};
use vibrobit_regs::table::Entry;
use vibrobit_regs::{Address, Device, Encoding, ReadOnly, Register, WriteOnly};

pub use self::error::Error;
use super::readings::{Sensitivity, initial_extremes};
use super::{Inputs, Outputs, Readings, Setup, setup};

/// Access to one register at a time, by its number.
#[allow(async_fn_in_trait, reason = "the futures are `Send` whenever the bus is")]
pub trait Acyclic {
    /// What can go wrong on the bus.
    type Error: core::error::Error + 'static;

    /// Reads a register. A narrow one lies in the low bits.
    async fn read(&mut self, register: Address) -> Result<u32, Self::Error>;

    /// Writes a register.
    async fn write(&mut self, register: Address, value: u32) -> Result<(), Self::Error>;
}

/// Access to the process image as well.
#[allow(async_fn_in_trait, reason = "the futures are `Send` whenever the bus is")]
pub trait Cyclic: Acyclic {
    /// The time from one [`exchange`](Self::exchange) to the next. The driver counts its timeouts by it.
    fn cycle_time(&self) -> Duration;

    /// Sets the outputs, waits for the next cycle and returns its inputs.
    async fn exchange(&mut self, outputs: &Outputs) -> Result<Inputs, Self::Error>;
}

impl<B: Acyclic> Acyclic for &mut B {
    type Error = B::Error;

    async fn read(&mut self, register: Address) -> Result<u32, B::Error> {
        B::read(self, register).await
    }

    async fn write(&mut self, register: Address, value: u32) -> Result<(), B::Error> {
        B::write(self, register, value).await
    }
}

impl<B: Cyclic> Cyclic for &mut B {
    fn cycle_time(&self) -> Duration {
        B::cycle_time(self)
    }

    async fn exchange(&mut self, outputs: &Outputs) -> Result<Inputs, B::Error> {
        B::exchange(self, outputs).await
    }
}

/// The lowest and the highest values between two updates.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Extremes {
    /// The lowest.
    pub min: Readings,
    /// The highest.
    pub max: Readings,
    /// The measurements in that time, up to 65535.
    pub measurements: u16,
}

/// An X20CM4810 on bus `B`.
///
/// Over an [`Acyclic`] bus a driver configures the module and reads its values one by one. A bus that is [`Cyclic`] too
/// adds streamed values, locks and buffers.
///
/// The driver scales by the settings that it last wrote or read. If the module has lost them, [`results`](Self::results),
/// [`extremes`](Self::extremes), [`lock`](Self::lock) and the streams fail with [`Error::SetupLost`].
///
/// # Cancel safety
///
/// Any future may be dropped. Settings that it was writing may or may not have changed, a lock that it asked for stays
/// asked for, and no part of an abandoned upload is taken for a later one.
#[derive(Debug)]
pub struct Driver<B> {
    bus: B,
    /// What the module is known to hold.
    setup: Option<Setup>,
    sensitivities: [Sensitivity; Channel::COUNT],
    cyclic: cyclic::State,
}

impl<B: Acyclic> Driver<B> {
    /// The module on `bus`, with sensors of 100 mV/g. Nothing is sent yet.
    pub fn new(bus: B) -> Self {
        Self {
            bus,
            setup: None,
            sensitivities: [Sensitivity::NOMINAL; Channel::COUNT],
            cyclic: cyclic::State::default(),
        }
    }

    /// The bus.
    pub const fn bus(&self) -> &B {
        &self.bus
    }

    /// The bus, to use it directly.
    pub const fn bus_mut(&mut self) -> &mut B {
        &mut self.bus
    }

    /// Gives the bus back.
    pub fn into_bus(self) -> B {
        self.bus
    }

    /// Scales all that comes from `channel` for this sensor. The module itself never learns of it.
    pub const fn set_sensitivity(&mut self, channel: Channel, sensitivity: Sensitivity) {
        self.sensitivities[channel.index()] = sensitivity;
    }

    /// Reads a register as it is.
    pub async fn read<E: Encoding>(
        &mut self,
        register: Register<Cm4810, E, ReadOnly>,
    ) -> Result<E::Value, Error<B::Error>> {
        Ok(E::decode(&self.read_word(register.address()).await?.to_le_bytes()))
    }

    /// Reads the register with this number, for rows of the run-time table. A narrow one lies in the low bits.
    pub async fn read_word(&mut self, address: Address) -> Result<u32, Error<B::Error>> {
        self.bus.read(address).await.map_err(Error::Bus)
    }

    /// Writes a register, if the manual allows the value, and reads it back where the module has an echo of it.
    pub async fn write<E: Encoding>(
        &mut self,
        register: Register<Cm4810, E, WriteOnly>,
        value: E::Value,
    ) -> Result<(), Error<B::Error>> {
        self.write_entry(register.entry(), setup::to_word::<E>(value)).await
    }

    /// As [`write`](Self::write), for a row of the run-time table.
    pub async fn write_entry(&mut self, entry: Entry, value: u32) -> Result<(), Error<B::Error>> {
        if !entry.access().is_writable() || !Cm4810::MAP.entries().any(|own| own == entry) {
            return Err(setup::Error::NotASetting(entry.address()).into());
        }
        let written = setup::check(entry, value)?;
        let mut known = self.setup.take();
        if entry.role().is_setting() {
            self.cyclic.handle_new_settings();
        }
        self.bus.write(entry.address(), value).await.map_err(Error::Bus)?;
        if let Some(address) = entry.read_address() {
            let echo = self.read_word(address).await? as u16;
            if !setup::confirms(entry.address(), written, echo) {
                return Err(Error::Unconfirmed { entry, expected: written, found: echo });
            }
        }
        if let Some(known) = known.as_mut().filter(|_| entry.role().is_setting()) {
            known.set_word(entry.address(), value)?;
        }
        self.setup = known;
        Ok(())
    }

    /// Writes every setting of the function model that `setup` selects, and reads each back.
    ///
    /// The module stores nothing: after a power cycle it has to be configured again.
    pub async fn configure(&mut self, setup: &Setup) -> Result<(), Error<B::Error>> {
        self.setup = None;
        for entry in Setup::entries().filter(|entry| setup.function_model().transfer(entry).is_some()) {
            self.write_entry(entry, setup.word(entry.address()).into()).await?;
        }
        self.setup = Some(setup.clone());
        Ok(())
    }

    /// Reads the settings from the module. Those of the streams have no echo, and come as their defaults.
    pub async fn read_setup(&mut self) -> Result<Setup, Error<B::Error>> {
        let mut setup = Setup::new();
        for (address, echo) in Setup::entries().filter_map(|entry| Some((entry.address(), entry.read_address()?))) {
            let echo = self.read_word(echo).await? as u16;
            setup.set_word(address, setup::from_echo(address, echo).into())?;
        }
        Ok(self.setup.insert(setup).clone())
    }

    /// Reads all 80 values, in function model 2 or 254. Without a [lock](Self::lock) they may be of several measurements.
    pub async fn results(&mut self) -> Result<Readings, Error<B::Error>> {
        if self.known_setup().await?.function_model().streams() {
            return Err(Error::Streaming);
        }
        let before = self.read(Cm4810.status()).await?;
        let counts = self.read_counts(Item::address).await?;
        let status = self.read(Cm4810.status()).await? | broken_wires(before);
        self.verify_setup().await?;
        self.scale(counts, status).await
    }

    /// Reads the minima and maxima of the last [update](Self::update_extremes).
    pub async fn extremes(&mut self) -> Result<Extremes, Error<B::Error>> {
        let measurements = self.read(Cm4810.min_max_counter()).await?;
        let (mut min, mut max) =
            (self.read_counts(Item::min_address).await?, self.read_counts(Item::max_address).await?);
        for item in Item::all() {
            // A maximum starts from 0, so only its minimum shows that it has seen nothing.
            let [nothing, _] = initial_extremes(item);
            if measurements == 0 || min[item] == nothing {
                (min[item], max[item]) = (nothing, nothing);
            }
        }
        self.verify_setup().await?;
        let status = Status::empty();
        Ok(Extremes { min: self.scale(min, status).await?, max: self.scale(max, status).await?, measurements })
    }

    async fn read_counts(&mut self, address: fn(Item) -> Address) -> Result<Values, Error<B::Error>> {
        let mut counts = Values::default();
        for item in Item::all() {
            counts[item] = self.read_word(address(item)).await? as i32;
        }
        Ok(counts)
    }

    async fn known_setup(&mut self) -> Result<&Setup, Error<B::Error>> {
        let setup = match self.setup.take() {
            Some(setup) => setup,
            None => self.read_setup().await?,
        };
        Ok(self.setup.insert(setup))
    }

    /// Compares the module with the known settings. Most edges of bands are not in use, and are passed over.
    async fn verify_setup(&mut self) -> Result<(), Error<B::Error>> {
        let Some(setup) = &self.setup else { return Ok(()) };
        let edges = Band::all().flat_map(|band| [band.order(), band.tolerance(), band.low(), band.high()]);
        for (entry, echo) in Setup::entries().filter_map(|entry| Some((entry, entry.read_address()?))) {
            let expected = setup.word(entry.address());
            if expected == 0 && edges.clone().any(|edge| edge.address() == entry.address()) {
                continue;
            }
            let found = self.bus.read(echo).await.map_err(Error::Bus)? as u16;
            if !setup::confirms(entry.address(), expected, found) {
                return Err(Error::SetupLost { entry, expected, found });
            }
        }
        Ok(())
    }

    async fn scale(&mut self, counts: Values, status: Status) -> Result<Readings, Error<B::Error>> {
        let sensitivities = self.sensitivities;
        Ok(Readings::new(counts, status, self.known_setup().await?).with_sensitivities(sensitivities))
    }
}

/// A wire that was broken at any time while counts were on their way spoils them.
fn broken_wires(status: Status) -> Status {
    status & Channel::all().map(Status::broken_wire).collect()
}
