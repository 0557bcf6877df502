//! `vibro read`.

use miette::Result;

use crate::host::{Reading, Target};
use crate::output;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    target: Target,
    /// Names such as ch1.main_value, groups such as ch1, or globs such as 'ch*.status' [default: the results]
    #[arg(value_name = "NAME", help_heading = None)]
    names: Vec<String>,
    /// Print one JSON object, from name to value
    #[arg(long, help_heading = None)]
    json: bool,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let fields = args.target.device.readable(&args.names)?;
    let readings = args.target.open()?.readings(&fields)?;
    if args.json {
        return output::json(&Reading::object(&readings));
    }
    output::table(&[], readings.into_iter().map(|reading| vec![reading.field.name(), reading.text]))
}
