//! What holds for the options of every command.

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command};

use crate::device::Device;
use crate::output::Usage;

/// The headings in the help under which stand the options of a single device.
const DEVICE_HEADINGS: [(&str, Device); 2] = [("VIB-8", Device::Vib8), ("X20CM4810", Device::Cm4810)];

/// Whether `option` does anything in `command`. All commands take all of a link, so that a script can name it once.
fn has_effect(option: &str, command: &str) -> bool {
    match option {
        "commit_word" => matches!(command, "write" | "apply" | "command" | "sim"),
        "reboot_words" => matches!(command, "command" | "sim"),
        "stage_only" => matches!(command, "write" | "apply"),
        "waveform" | "no_function_23" => command == "capture",
        "slot" | "sensitivity" => !matches!(command, "calibrate" | "capture" | "command"),
        _ => true,
    }
}

/// Hides the options that do nothing, and lets `--duration -1` reach its parser, which can say what is wrong with it.
pub(super) fn refine(command: Command) -> Command {
    let name = command.get_name().to_owned();
    let refine_option = |option: Arg| {
        let is_hidden = option.is_hide_set() || !has_effect(option.get_id().as_str(), &name);
        let takes_values = option.get_action().takes_values();
        option.hide(is_hidden).allow_negative_numbers(takes_values)
    };
    command.mut_args(refine_option).mut_subcommands(refine)
}

/// Ignoring another device's option could do harm: with `--stage-only` the user expects nothing to change.
pub(super) fn refuse_foreign(command: &Command, matches: &ArgMatches) -> Result<(), Usage> {
    if let Some((command, matches)) =
        matches.subcommand().and_then(|(name, it)| Some((command.find_subcommand(name)?, it)))
    {
        return refuse_foreign(command, matches);
    }
    let Ok(Some(&device)) = matches.try_get_one::<Device>("device") else { return Ok(()) };
    for option in command.get_arguments() {
        if let Some(&(_, owner)) =
            DEVICE_HEADINGS.iter().find(|(heading, _)| option.get_help_heading() == Some(heading))
            && owner != device
            && matches.value_source(option.get_id().as_str()) == Some(ValueSource::CommandLine)
        {
            return Err(Usage(format!(
                "--{} is for the {owner}, not the {device}",
                option.get_long().unwrap_or_default()
            )));
        }
    }
    Ok(())
}
