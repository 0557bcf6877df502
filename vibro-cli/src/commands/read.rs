//! `vibro read`.

use miette::Result;

use crate::device::Device;
use crate::host::{Reading, Route};
use crate::output;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    device: Device,
    /// Names such as ch1.main_value, groups such as ch1, or globs such as 'ch*.status' [default: the results]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// Print one JSON object, from name to value
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    route: Route,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let fields = args.device.readable(&args.names)?;
    let readings = args.route.open(args.device)?.readings(&fields)?;
    if args.json {
        return output::json(&Reading::object(&readings));
    }
    output::table(&[], readings.into_iter().map(|reading| vec![reading.field.name(), reading.text]))
}
