//! `vibro calibrate`.

use miette::Result;

use crate::device::Device;
use crate::host::{Calibration, Route};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    device: Device,
    #[command(flatten)]
    request: Calibration,
    #[command(flatten)]
    route: Route,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    args.route.open(args.device)?.calibrate(&args.request)
}
