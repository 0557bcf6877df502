//! `vibro command`.

use miette::{Result, miette};
use serde_json::{Value, json};

use crate::device::Device;
use crate::host::Route;
use crate::host::dialogue::{Consent, catch_signals};
use crate::output;
use crate::values::hint::did_you_mean;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    device: Device,
    /// The command to send; with none, they are listed
    name: Option<String>,
    /// Print the list as a JSON array, or the command that was sent as an object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    consent: Consent,
    #[command(flatten)]
    route: Route,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let mut commands = args.device.commands();
    commands.sort();
    let Some(typed) = &args.name else { return list(commands, args.json) };
    let (name, description) = commands.iter().find(|(name, _)| name.eq_ignore_ascii_case(typed)).ok_or_else(|| {
        let help = did_you_mean(typed, commands.iter().map(|(name, _)| name));
        let help = help.unwrap_or_else(|| format!("`vibro command {}` lists them", args.device));
        miette!(help = help, "the {} has no command `{}`", args.device, output::printable(typed))
    })?;
    let mut host = args.route.open(args.device)?;
    if !args.consent.yes {
        output::note(format!("{name}: {description}."));
    }
    host.rehearse_command(name)?.into_iter().for_each(output::note);
    args.consent.ask()?;
    // A command is over in a moment, and may have blocked the relays for that moment.
    catch_signals()?;
    host.command(name)?.into_iter().for_each(output::note);
    if args.json { output::json(&record(name, description)) } else { Ok(()) }
}

fn record(name: &str, description: &str) -> Value {
    json!({ "name": name, "description": description })
}

fn list(commands: Vec<(String, &str)>, as_json: bool) -> Result<()> {
    if commands.is_empty() {
        output::note("This module has no commands.");
    }
    let commands = commands.into_iter();
    if as_json {
        let records = commands.map(|(name, description)| record(&name, description));
        return output::json(&records.collect::<Vec<_>>());
    }
    output::table(&[], commands.map(|(name, description)| vec![name, description.into()]))
}
