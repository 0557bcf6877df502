//! Vibrobit 300.

pub mod driver;
pub mod model;
