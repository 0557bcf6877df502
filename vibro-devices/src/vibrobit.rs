//! What the Vibrobit 300 modules share: MK11, MK22 and MK32.

pub mod driver;
pub mod model;
