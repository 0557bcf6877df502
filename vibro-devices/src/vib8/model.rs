//! The VIB-8 itself, with no I/O.

mod archive;
mod config;
mod events;
pub mod ideal;
mod judge;
mod port;
mod scan;

use core::fmt;

use embedded_storage::Storage;
use vibrobit_regs::vib8::{
    Channel, Channels, Ethernet, Events, Identity, Measurement, Parity, Rs485, SETTINGS_WORDS, Vib8,
};
use vibrobit_regs::{Address, Encoding, Image, ReadWrite, Register, Text};
use vibrobit_rtu::rtu::Line;
use vibrobit_rtu::{Dialect, Unit, server};

use super::{CURRENT, InvalidSetting, SETTINGS_BYTES, STAGED, default_settings, put, validate};
use crate::model::StorageError;
use crate::model::section::Section;
use archive::Archive;
use events::Triggers;
use judge::Baselines;
use scan::Scan;

pub use config::Config;

/// The rate of the samples that a model takes.
pub const SAMPLE_RATE_HZ: u32 = 100_000;

/// The length of one channel's scan: ten seconds.
pub const SCAN_SAMPLES: usize = 10 * SAMPLE_RATE_HZ as usize;

/// The samples of waveform memory that a model needs: five seconds for each of 80 waveforms, and for one in the making.
pub const MEMORY_WORDS: usize = archive::SLOTS * archive::SLOT_SAMPLES;

/// The bytes of storage that a model needs.
pub const STORAGE_BYTES: usize = SECTION.end();

const SECTION: Section = Section::new(*b"vib8", STAGED, SETTINGS_BYTES, 0);

/// Why a model cannot start, or cannot take new settings.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// The waveform memory is shorter than [`MEMORY_WORDS`].
    #[error("expected waveform memory for {expected} samples, found {found}")]
    Memory {
        /// The least that will do.
        expected: usize,
        /// What was given.
        found: usize,
    },
    /// The [`Config`] does not describe an input.
    #[error("expected a positive voltage for each code, and a short circuit below an open one")]
    Input,
    /// A setting is one that the module cannot work with.
    #[error(transparent)]
    Setting(#[from] InvalidSetting),
    /// The settings could not be loaded or stored.
    #[error(transparent)]
    Storage(#[from] StorageError),
    /// A filter could not be designed.
    #[error(transparent)]
    Filter(#[from] dsp_core::filter::Error),
}

/// A VIB-8 that keeps its waveforms in `M` and its settings in `S`.
///
/// The module has one ADC and powers one sensor at a time. Ask for the [`channel`](Self::channel), hand its codes to
/// [`handle_samples`](Self::handle_samples), and ask again. A model is also the [`Handler`](server::Handler) of any
/// number of RTU and TCP servers at once. Their requests may restart the scan, so ask after those too.
pub struct Model<M, S> {
    config: Config,
    storage: S,
    cycles: u64,
    image: Image<Vib8>,
    /// The ports as they were set at the start: new settings for them wait for a reboot.
    ports: Ports,
    scan: Scan,
    baselines: Baselines,
    triggers: Triggers,
    archive: Archive<M>,
}

impl<M: AsMut<[i32]>, S: Storage> Model<M, S> {
    /// Starts with the settings in `storage`, or with the [defaults](default_settings) if it has no sound ones.
    /// [`power_up`](Self::power_up) tells which.
    pub fn new(config: Config, memory: M, storage: S) -> Result<Self, Error> {
        config.check()?;
        let mut image = Image::new();
        image.set(Identity.name(), Text::new("VIB8").unwrap_or_default());
        image.set(Identity.firmware(), Text::new(concat!("model ", env!("CARGO_PKG_VERSION"))).unwrap_or_default());
        let mut model = Self {
            config,
            storage,
            cycles: 0,
            ports: Ports::of(&image),
            image,
            scan: Scan::new()?,
            baselines: Baselines::default(),
            triggers: Triggers::default(),
            archive: Archive::new(memory)?,
        };
        match model.power_up() {
            Ok(()) | Err(StorageError::Damaged(_)) => Ok(model),
            Err(error) => Err(error.into()),
        }
    }

    /// The channel whose sensor is powered, or `None` if no channel is enabled.
    pub fn channel(&self) -> Option<Channel> {
        self.scan.channel()
    }

    /// The samples until the scan of this channel ends.
    pub fn samples_left(&self) -> usize {
        self.scan.samples_left()
    }

    /// Takes the next ADC codes of the [`channel`](Self::channel), bias included, and returns how many: all of them, or
    /// those up to the end of its scan. That is when results, events and waveforms are updated.
    #[must_use = "the samples beyond the end of a scan belong to no channel"]
    pub fn handle_samples(&mut self, codes: &[i32]) -> usize {
        let taken = self.scan.push(codes, &self.config, self.archive.spare());
        if self.scan.samples_left() == 0 {
            self.cycles += 1;
            let scanned = self.scan.channel();
            if let Some(channel) = scanned {
                self.conclude(channel);
            }
            self.start_scan(scanned);
        }
        taken
    }

    /// Takes a reading of the supply.
    pub fn handle_supply(&mut self, supply_v: f32) {
        self.image.set(Vib8.supply_voltage(), (supply_v * 100.0 + 0.5) as u16);
    }

    /// The registers, but for the samples of a waveform.
    pub const fn registers(&self) -> &Image<Vib8> {
        &self.image
    }

    /// The storage.
    pub const fn storage(&self) -> &S {
        &self.storage
    }

    /// The scans completed since the model was made. Results change when it does.
    pub const fn cycles(&self) -> u64 {
        self.cycles
    }

    /// The settings for the RS485 port's server, or `None` if the port is off. They change only with a reboot.
    pub fn port_config(&self) -> Option<server::Config> {
        let Ports { rs485_enabled, unit, baud, .. } = self.ports;
        rs485_enabled.then(|| server::Config::new(Unit::new(unit as u8), Dialect::MODBUS, Line::new(baud)))
    }

    /// Takes the identity of `image`, stores its staged settings and resets. Invalid settings change nothing.
    ///
    /// With the [defaults](default_settings), this is a long press of the reset button.
    pub fn provision(&mut self, image: &Image<Vib8>) -> Result<(), Error> {
        store(&mut self.storage, image)?;
        for text in [Identity.name(), Identity.serial(), Identity.firmware()] {
            if !image.get(text).as_bytes().is_empty() {
                self.image.set(text, image.get(text));
            }
        }
        self.image.set(Identity.board(), image.get(Identity.board()));
        Ok(self.power_up()?)
    }

    /// Starts again from the stored settings, as after a power cut. Staged settings and waveforms are lost.
    ///
    /// After an error the module runs on its defaults. A blank storage counts as damaged.
    pub fn power_up(&mut self) -> Result<(), StorageError> {
        let staged = self.image.bytes_mut(STAGED, SETTINGS_BYTES).unwrap_or_default();
        let loaded = SECTION.load(&mut self.storage, staged);
        let loaded = loaded.and_then(|_| validate(&self.image).or(Err(StorageError::Damaged(STAGED))));
        if loaded.is_err() {
            copy_settings(&default_settings(), &mut self.image);
        }
        self.ports = Ports::of(&self.image);
        self.image.set(Vib8.settings_id(), 0);
        self.image.set(Vib8.last_write_error(), 0);
        Channel::all().for_each(|channel| self.image.set(channel.update_id(), 0));
        self.apply_staged();
        loaded
    }

    fn commit(&mut self) -> Result<(), Error> {
        store(&mut self.storage, &self.image)?;
        // Every channel goes back to having no data, which is an update too.
        for counter in Channel::all().map(Channel::update_id).chain([Vib8.settings_id()]) {
            self.image.update(counter, |id| *id = id.wrapping_add(1));
        }
        self.apply_staged();
        Ok(())
    }

    /// Puts the staged settings in force, and forgets all that was measured under the old ones.
    fn apply_staged(&mut self) {
        for offset in 0..SETTINGS_WORDS / 32 {
            let mut piece = [0; 64];
            piece.copy_from_slice(self.image.bytes(Address(STAGED.0 + 32 * offset), 64).unwrap_or(&[0; 64]));
            put(&mut self.image, Address(CURRENT.0 + 32 * offset), &piece);
        }
        self.image.set(Vib8.reboot_needed(), Ports::of(&self.image) != self.ports);
        self.image.set(Vib8.events(), Events::empty());
        (self.baselines, self.triggers) = Default::default();
        self.archive.clear(&mut self.image, self.config.first_waveform_id);
        Channel::all().for_each(|channel| judge::clear(&mut self.image, channel));
        self.start_scan(None);
    }

    /// Goes on to the enabled channel after `previous`.
    fn start_scan(&mut self, previous: Option<Channel>) {
        let enabled: Channels = setting(&self.image, Vib8.channels());
        let next = enabled.members().find(|&channel| previous.is_some_and(|previous| channel > previous));
        if next.is_none() {
            self.triggers.start_round(setting(&self.image, Vib8.waveform_interval()));
        }
        self.scan.start(&self.image, next.or(enabled.members().next()));
    }

    /// The steps of section 1.3, at the end of a scan.
    fn conclude(&mut self, channel: Channel) {
        let status = self.scan.status();
        self.image.set(channel.status(), status);
        for measurement in Measurement::all(channel) {
            let value = self.scan.value(measurement, acceleration_per_volt(&self.image, channel), &self.config);
            self.baselines.judge(&mut self.image, channel, measurement, value);
        }
        self.image.update(channel.update_id(), |id| *id = id.wrapping_add(1));
        if let Some(events) = self.triggers.end_scan(&mut self.image, channel) {
            self.archive.save(&mut self.image, channel, events);
        }
    }
}

impl<M, S> fmt::Debug for Model<M, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("config", &self.config).finish_non_exhaustive()
    }
}

#[derive(Clone, Copy, PartialEq)]
struct Ports {
    ethernet: [core::net::Ipv4Addr; 3],
    rs485_enabled: bool,
    unit: u16,
    baud: u32,
    parity: Parity,
}

impl Ports {
    /// From the staged settings.
    fn of(image: &Image<Vib8>) -> Self {
        Self {
            ethernet: [Ethernet.address(), Ethernet.mask(), Ethernet.gateway()].map(|address| image.get(address)),
            rs485_enabled: image.get(Rs485.enabled()),
            unit: image.get(Rs485.unit()),
            baud: image.get(Rs485.baud()),
            parity: image.get(Rs485.parity()),
        }
    }
}

/// The value in force of a setting.
fn setting<E: Encoding>(image: &Image<Vib8>, staged: Register<Vib8, E, ReadWrite>) -> E::Value {
    staged.current().map_or_else(|| image.get(staged), |current| image.get(current))
}

/// K_P, in m/s² for each volt.
fn acceleration_per_volt(image: &Image<Vib8>, channel: Channel) -> f32 {
    const STANDARD_GRAVITY: f32 = 9.806_65;
    1000.0 * STANDARD_GRAVITY / setting(image, channel.sensitivity())
}

/// Stores the staged settings of `image`, if they are valid.
fn store(storage: &mut impl Storage, image: &Image<Vib8>) -> Result<(), Error> {
    validate(image)?;
    Ok(SECTION.save(storage, image.bytes(STAGED, SETTINGS_BYTES).unwrap_or_default())?)
}

fn copy_settings(from: &Image<Vib8>, to: &mut Image<Vib8>) {
    put(to, STAGED, from.bytes(STAGED, SETTINGS_BYTES).unwrap_or_default());
}
