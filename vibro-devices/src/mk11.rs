//! Vibrobit 300.

mod driver;
pub mod model;

pub use driver::{Driver, blocking};
