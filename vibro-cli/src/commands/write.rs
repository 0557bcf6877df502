//! `vibro write`.

use miette::Result;
use vibro_devices::driver::Plan;
use vibro_devices::settings::{self, Severity};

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
    // Reading all of a Vibrobit module takes seconds at its usual speeds, which only a person who is asked can spare.
    if !args.consent.yes || args.device == Device::Vib8 {
        warn_of_new_errors(&Plan::new(change::read_all(host.as_mut(), args.device)?, plan.wanted().clone()))?;
    }
    change::carry_out(host.as_mut(), &plan, args.manner, args.consent, args.json)
}

fn warn_of_new_errors(plan: &Plan) -> Result<()> {
    let before = settings::check(plan.current());
    let after = settings::check(&change::after(plan)?).into_iter();
    after
        .filter(|finding| finding.severity() == Severity::Error && !before.contains(finding))
        .for_each(output::warning);
    Ok(())
}
