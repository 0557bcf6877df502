//! B&R X20CM4810: a [`Model`] that computes every characteristic value, and a [`Driver`] for the module or the model.
//!
//! ```
//! use vibro_devices::cm4810::model::{self, Model, ideal};
//! use vibro_devices::cm4810::{blocking, setup::Setup, sim};
//! use vibrobit_regs::cm4810::{CH1, Characteristic, Cm4810, SensorConfig, ValueStream};
//!
//! // 1 g peak at 100 Hz on every channel, behind a simulated X2X Link.
//! let model = Model::new(model::Config::new().with_settled(true), vec![0; model::MEMORY_WORDS])?;
//! let sine = |seconds: f64| [ideal::adc_code((std::f64::consts::TAU * 100.0 * seconds).sin() * 0.1); 4];
//! let mut module = blocking::Driver::new(sim::Rack::new(model, flatstream::sim::Config::new(), sine)?);
//!
//! let mut setup = Setup::new();
//! setup.set(Cm4810.sensor_config(), SensorConfig::CH1_SUPPLY | SensorConfig::FAST_MASTER)?;
//! setup.set(ValueStream.forward(), 5)?;
//! module.configure(&setup)?;
//!
//! module.lock()?; // Returns once the buffers are full.
//! let velocity_mm_s = module.next_readings()?.get((CH1, Characteristic::Iso10816))?;
//! assert!((velocity_mm_s - 11.04).abs() < 0.01);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod bc0087;
pub mod blocking;
mod driver;
pub mod model;
mod process_image;
mod range;
pub mod readings;
pub mod setup;
pub mod sim;

pub use driver::{Acyclic, Cyclic, Driver, Error, Extremes};
pub use process_image::{Inputs, Outputs};
pub use range::Range;

use model::{Model, SAMPLE_RATE_HZ};
use readings::Readings;
use setup::Setup;

/// The converter's codes lie in `-FULL_SCALE..FULL_SCALE`.
const FULL_SCALE: i32 = 1 << 23;
