//! `vibro write`.

use miette::Result;
use vibro_devices::driver::Plan;

use crate::device::Device;
use crate::host::dialogue::Consent;
use crate::host::{Manner, Route, change};
use crate::{output, values};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    device: Device,
    /// Such as setpoint0.level=7.1, ch1.mode=rms or 'output1.rule=Rtp.0 | Rtp.1'
    #[arg(value_name = "NAME=VALUE", required = true)]
    assignments: Vec<String>,
    /// Afterwards print one JSON object, from the name of each change to its old and new value
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    consent: Consent,
    #[command(flatten)]
    manner: Manner,
    #[command(flatten)]
    route: Route,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let wanted = values::assignments(args.device.map(), &args.assignments)?;
    let mut host = args.route.open(args.device)?;
    let plan = Plan::new(host.read(&Plan::fields(&wanted))?, wanted);
    change::carry_out(host.as_mut(), &plan, args.manner, args.consent)?;
    if args.json { output::json(&change::json(&plan, ["old", "new"])) } else { Ok(()) }
}
