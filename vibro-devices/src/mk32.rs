//! Vibrobit MK32: four channels of DC, RMS or peak-to-peak, with orders, 32 setpoints and 14 logic outputs.

mod driver;
pub mod model;

pub use driver::{Driver, blocking};
