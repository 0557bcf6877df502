//! B&R X20CM4810: four IEPE inputs, twelve characteristic values for each, and 32 frequency bands.
//!
//! Sections are those of the *X20(c)CM4810 user's manual*, version 2.41. An address is a register's number, and reads
//! and writes are numbered apart: writing 526 sets `max_frequency_raw`, reading it gives `autogain_delay_read`.
//! [`Entry::read_address`](crate::table::Entry::read_address) leads from a setting to its echo.
//!
//! The data points that Automation Runtime adds in function model 0 have no numbers. `vibro-devices` computes them.

mod buffer;
mod function_model;
mod per_channel;
mod results;
mod settings;
mod stream;
mod values;

pub use buffer::{Buffer, BufferRequest};
pub use function_model::{FunctionModel, Transfer};
pub use per_channel::{AnalogScale, EnvelopeRange, MinFrequency, PerChannel, RawRange};
pub use stream::{Characteristic, Item, Step, Values};
pub use values::{AnalogConfig, AnalogValue, BandConfig, Control, HighPass, SensorConfig, Signal, Status};

/// Channel 1.
pub const CH1: Channel = Channel::of::<1>();
/// Channel 2.
pub const CH2: Channel = Channel::of::<2>();
/// Channel 3.
pub const CH3: Channel = Channel::of::<3>();
/// Channel 4.
pub const CH4: Channel = Channel::of::<4>();

groups! {
    /// An accelerometer input.
    Channel = ch 1..=4;
    /// A channel's lowest values between the last two edges of [`Control::MIN_MAX_UPDATE`].
    Minimum in Channel = min;
    /// A channel's highest values between the last two edges of [`Control::MIN_MAX_UPDATE`].
    Maximum in Channel = max;
    /// A frequency band.
    Band = band 1..=32;
    /// A shaft speed that the host supplies, for bands that follow it.
    Speed = speed 1..=4;
    /// The Flatstream of the characteristic values.
    ValueStream = value_stream;
    /// The Flatstream of buffer requests and buffers.
    BufferStream = buffer_stream;
}

device! {
    /// The module. Its methods are the registers that belong to no group.
    Cm4810 {
        name: "cm4810",
        title: "B&R X20CM4810",
        addressing: Bytes,
        charset: Utf8,
        registers: [results::BLOCKS, settings::BLOCKS],
        commands: &[],
        areas: [],
    }
}

impl Cm4810 {
    /// B&R's ID codes of the plain and of the coated module.
    pub const ID_CODES: [u16; 2] = [0xC8F9, 0xE7F0];
}
