//! The simulation.

use super::{Setup, Started};

pub(super) fn start(_: &Setup<'_>) -> miette::Result<Started> {
    miette::bail!("this simulation is not built")
}
