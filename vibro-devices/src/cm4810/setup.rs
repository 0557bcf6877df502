//! The module's settings, checked, as the model holds them and the driver sends them.

use vibrobit_regs::cm4810::{
    Buffer, BufferStream, Channel, Cm4810, FunctionModel, MinFrequency, SensorConfig, ValueStream,
};
use vibrobit_regs::table::{Entry, Meaning};
use vibrobit_regs::{Address, Device, Encoding, Register, WriteOnly};

use super::Range;

/// The bit of `analog_samples` that hands the choice to a cyclic register.
pub(super) const CYCLIC_SAMPLES: u16 = 0x8000;
pub(super) const MAX_ANALOG_SAMPLES: u16 = 8191;

/// All settings but those of the streams lie four apart between these numbers.
const FIRST: u16 = 514;
const LAST: u16 = 1330;
const STREAMS: [Address; 4] = [
    ValueStream.forward().address(),
    ValueStream.forward_delay().address(),
    BufferStream.forward().address(),
    BufferStream.forward_delay().address(),
];
const WORDS: usize = STREAMS.len() + (LAST - FIRST) as usize / 4 + 1;

/// Why a value was not taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No setting is written at this number.
    #[error("register {} is not a setting", .0.0)]
    NotASetting(Address),
    /// The manual marks the value, or a field of it, as invalid or reserved.
    #[error("the manual does not allow {found} ({found:#06x}) in {}", .entry.name())]
    Invalid {
        /// The register.
        entry: Entry,
        /// What was to be written.
        found: u32,
    },
}

/// A value for every setting, each one that the manual allows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setup([u16; WORDS]);

impl Setup {
    /// The defaults of a bus controller.
    pub fn new() -> Self {
        let mut setup = Self([0; WORDS]);
        Self::entries().for_each(|entry| setup.store(entry.address(), entry.default_value() as u16));
        setup
    }

    /// The rows of the settings, in an order in which they may be written.
    pub fn entries() -> impl Iterator<Item = Entry> + Clone {
        Cm4810::MAP.entries().filter(|entry| entry.role().is_setting())
    }

    /// The value of a setting. A cyclic register is none, and reads as 0.
    pub fn get<E: Encoding>(&self, register: Register<Cm4810, E, WriteOnly>) -> E::Value {
        E::decode(&self.word(register.address()).to_le_bytes())
    }

    /// Changes a setting.
    pub fn set<E: Encoding>(&mut self, register: Register<Cm4810, E, WriteOnly>, value: E::Value) -> Result<(), Error> {
        self.set_word(register.address(), to_word::<E>(value))
    }

    /// As [`get`](Self::get), by the number at which the setting is written.
    pub fn word(&self, address: Address) -> u16 {
        slot(address).map_or(0, |slot| self.0[slot])
    }

    /// As [`set`](Self::set), by the number at which the setting is written.
    pub fn set_word(&mut self, address: Address, value: u32) -> Result<(), Error> {
        let entry = Self::entries().find(|entry| entry.address() == address).ok_or(Error::NotASetting(address))?;
        self.store(address, check(entry, value)?);
        Ok(())
    }

    /// Takes the values that `settings`, as from a file, hold for this module. On an error nothing changes.
    #[cfg(feature = "alloc")]
    pub fn overlay(&mut self, settings: &crate::settings::Settings) -> Result<(), Error> {
        let mut setup = self.clone();
        for (field, bytes) in settings.iter().filter(|(field, _)| field.map() == Cm4810::MAP) {
            setup.set_word(field.address(), bytes.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte)))?;
        }
        *self = setup;
        Ok(())
    }

    /// The function model that `sensor_config` selects. The module cannot tell 0 from 1, nor 2 from 254.
    pub fn function_model(&self) -> FunctionModel {
        if self.has(SensorConfig::FAST_MASTER) { FunctionModel::FastMaster } else { FunctionModel::SlowMaster }
    }

    /// The limits and the sampling of the signal that `buffer` comes from.
    pub fn range(&self, buffer: Buffer) -> Range {
        let channel = buffer.channel();
        let (min, max_hz) = if buffer.is_envelope() {
            (Cm4810.min_frequency_envelope(), self.get(Cm4810.max_frequency_envelope()).get(channel).hz())
        } else {
            (Cm4810.min_frequency_raw(), self.get(Cm4810.max_frequency_raw()).get(channel).hz())
        };
        let min_hz = self.get(min).get(channel).hz().filter(|_| self.has(SensorConfig::velocity(channel)));
        Range::new(min_hz.unwrap_or(0.0), max_hz.unwrap_or(2000))
    }

    pub(super) fn has(&self, flags: SensorConfig) -> bool {
        self.get(Cm4810.sensor_config()).contains(flags)
    }

    /// The values in `buffer`, after its factor.
    pub(super) fn value_count(&self, buffer: Buffer) -> u16 {
        buffer.value_count(self.has(SensorConfig::LONG_BUFFERS | SensorConfig::FAST_MASTER))
    }

    /// The converter's samples that the slowest buffer spans.
    pub(super) fn refill_samples(&self) -> u32 {
        let span = |buffer| self.range(buffer).span_samples(self.value_count(buffer).into());
        Buffer::all().map(span).max().unwrap_or(0)
    }

    /// What the module shows when the setting at `address` is read back.
    pub(super) fn echo(&self, address: Address) -> u16 {
        let Some(signal) = min_frequency_of(address) else { return self.word(address) };
        let limited = Channel::all().filter(|&channel| self.range(signal(channel)).is_limited());
        limited.fold(self.word(address), |word, channel| word | nibble(channel, MinFrequency::Limited.into()))
    }

    fn store(&mut self, address: Address, word: u16) {
        if let Some(slot) = slot(address) {
            self.0[slot] = word;
        }
    }
}

impl Default for Setup {
    fn default() -> Self {
        Self::new()
    }
}

/// A value that, written to the setting at `address`, has the effect that its `echo` reports.
///
/// That is the echo itself, but for [`MinFrequency::Limited`], which cannot be written: it becomes the lowest choice.
pub(super) fn from_echo(address: Address, echo: u16) -> u16 {
    if min_frequency_of(address).is_none() {
        return echo;
    }
    let limited = Channel::all().filter(|&channel| is_limited(echo, channel));
    limited.fold(echo, |word, channel| word & !nibble(channel, 0xF) | nibble(channel, MinFrequency::HalfHz.into()))
}

/// Whether `echo` confirms that `written` has reached the setting at `address`.
pub(super) fn confirms(address: Address, written: u16, echo: u16) -> bool {
    let excused = Channel::all().filter(|&channel| min_frequency_of(address).is_some() && is_limited(echo, channel));
    excused.fold(written, |word, channel| word | nibble(channel, 0xF)) == echo
}

/// `value` as a word, if the manual allows it in `entry`.
pub(super) fn check(entry: Entry, value: u32) -> Result<u16, Error> {
    let is_named = match entry.format().meaning() {
        Meaning::Code(labels) => labels.iter().any(|label| label.matches(value)),
        Meaning::Flags(labels) => {
            labels.iter().filter(|label| label.matches(value)).fold(0, |bits, label| bits | label.value()) == value
        }
        _ => true,
    };
    let is_in_range = entry.range().is_none_or(|range| range.contains(&value.into()));
    let word =
        u16::try_from(value).ok().filter(|&word| is_named && is_in_range && keeps_own_rule(entry.address(), word));
    word.ok_or(Error::Invalid { entry, found: value })
}

/// The limits that the table cannot express.
fn keeps_own_rule(address: Address, word: u16) -> bool {
    Channel::all().all(|channel| {
        if address == Cm4810.analog_scale().address() {
            word & nibble(channel, 0xF) != 0
        } else if address == channel.analog_samples().address() {
            word & !CYCLIC_SAMPLES <= MAX_ANALOG_SAMPLES
        } else {
            min_frequency_of(address).is_none() || !is_limited(word, channel)
        }
    })
}

pub(super) fn to_word<E: Encoding>(value: E::Value) -> u32 {
    let mut bytes = [0; 4];
    E::encode(value, &mut bytes);
    u32::from_le_bytes(bytes)
}

/// The signal whose lower limits are written at `address`, if any.
fn min_frequency_of(address: Address) -> Option<fn(Channel) -> Buffer> {
    if address == Cm4810.min_frequency_raw().address() {
        Some(Buffer::Raw)
    } else if address == Cm4810.min_frequency_envelope().address() {
        Some(Buffer::Envelope)
    } else {
        None
    }
}

fn is_limited(word: u16, channel: Channel) -> bool {
    word & nibble(channel, 0xF) == nibble(channel, MinFrequency::Limited.into())
}

fn nibble(channel: Channel, code: u16) -> u16 {
    code << (4 * channel.index())
}

fn slot(address: Address) -> Option<usize> {
    match address.0 {
        number @ FIRST..=LAST if number % 4 == FIRST % 4 => Some(STREAMS.len() + usize::from(number - FIRST) / 4),
        _ => STREAMS.iter().position(|&stream| stream == address),
    }
}
