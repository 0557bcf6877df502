//! L-Card VIB-8: eight accelerometers scanned in turn, with alarms, 32 events and ten stored waveforms for each.
//!
//! ```
//! use vibro_devices::model::RamStorage;
//! use vibro_devices::vib8::model::{self, Model, ideal};
//! use vibrobit_regs::vib8::CH1;
//!
//! let config = model::Config::new();
//! let storage = RamStorage::<{ model::STORAGE_BYTES }>::new();
//! let mut module = Model::new(config, vec![0; model::MEMORY_WORDS], storage)?;
//!
//! // One cycle of 1 g at 100 Hz, from a sensor of 100 mV/g on a bias of 10 V.
//! let volts = |n| 10.0 + 0.1 * (std::f64::consts::TAU * n as f64 / 1000.0).sin();
//! let cycle: Vec<i32> = (0..1000).map(|n| ideal::adc_code(&config, volts(n))).collect();
//! while module.channel() == Some(CH1) {
//!     let _taken = module.handle_samples(&cycle);
//! }
//! assert!((module.registers().get(CH1.velocity().value()) - 11.04).abs() < 0.01);
//! # Ok::<(), model::Error>(())
//! ```

mod driver;
pub(crate) mod limits;
pub mod model;

use vibrobit_regs::vib8::{SETTINGS_WORDS, Vib8};
use vibrobit_regs::{Address, Image};

pub use driver::{
    Applied, Changes, ChannelState, Driver, Error, Method, Reading, Status, WaveformId, WaveformInfo, blocking,
};
pub use limits::{InvalidSetting, default_settings, validate};

const STAGED: Address = Vib8.name().address();
const CURRENT: Address = Address(45056);
const SETTINGS_BYTES: usize = 2 * SETTINGS_WORDS as usize;

/// The size of a channel's state, CHST.
const STATE_BYTES: usize = 2 * 88;

/// Copies `bytes` to `address`, if the image has it.
pub(crate) fn put(image: &mut Image<Vib8>, address: Address, bytes: &[u8]) {
    if let Ok(place) = image.bytes_mut(address, bytes.len()) {
        place.copy_from_slice(bytes);
    }
}
