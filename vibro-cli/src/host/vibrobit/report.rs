//! Telling the user what state a module will be in, and is in.

use std::io;

use clap::Args as _;
use miette::{Report, miette};
use vibro_devices::driver::Error;
use vibro_devices::settings::Settings;
use vibro_devices::vibrobit::driver::{Left, Mode, Outcome, Relays, WriteError};
use vibrobit_rtu::pdu::Exception;

use super::{Kind, Module};
use crate::host::change::counted;
use crate::link;

/// What a guarded write will do besides making `changes`.
pub(super) fn forecast(outcome: Outcome, mode: Mode, changes: &Settings) -> Vec<String> {
    let cuts_off = changes.iter().any(|(field, bytes)| {
        let is_switch = ["enabled", "protocol", "allow_writes"].contains(&field.entry().member());
        field.name().starts_with("rs485") && is_switch && bytes.iter().all(|&byte| byte == 0)
    });
    let relays = match (outcome.found, mode) {
        (Relays::Blocked, _) => "The relays are blocked already, and will stay so.",
        (_, Mode::Live) => "The relays stay live: the new value can trip one at once.",
        _ => "The relays will be blocked meanwhile, and then freed.",
    };
    let notes = [
        (true, relays),
        (!outcome.is_stored, "The change will not be stored."),
        (outcome.was_reset, "The module will then be reset, which blocks its relays for the start-up time."),
        (cuts_off, "An RS485 port will be switched off or closed to changes: it cannot be used to undo that."),
    ];
    notes.into_iter().filter(|&(applies, _)| applies && outcome.written > 0).map(|(_, note)| note.into()).collect()
}

impl<D: Kind> Module<D> {
    /// What a guarded write did.
    pub(super) fn account(outcome: Outcome, mode: Mode) -> Vec<String> {
        let registers = counted(outcome.written, "register");
        let mut notes = vec![match (outcome.written, outcome.is_stored, mode) {
            (0, ..) => "Nothing to change: the module has these values.".into(),
            (_, true, _) => format!("Wrote, read back and stored {registers}."),
            (_, _, Mode::Store) => format!("Wrote {registers}. Only the command save_all stores `jumpers`."),
            (_, _, Mode::Live) => format!("Wrote and read back {registers}; nothing was recalculated or stored."),
            _ => format!("Wrote and read back {registers}. A reset undoes that; --force stores it."),
        }];
        if outcome.port_changed {
            notes.push("The new RS485 settings are in force: --unit, --baud and --dialect may have to follow.".into());
        }
        notes.push(match outcome.found {
            Relays::Blocked => {
                let command = Self::command_line("unblock_logic");
                format!("warning: the relays were found blocked, and stay so until you run `{command}`")
            }
            _ if outcome.was_reset => "The module was reset; its relays go live when the start-up time ends.".into(),
            Relays::Starting => "The relays go live when the start-up time ends.".into(),
            _ => "The relays are live.".into(),
        });
        notes
    }

    /// A driver's error, with what to do about it.
    pub(super) fn explain(&mut self, error: Error<io::Error>) -> Report {
        let help = match &error {
            Error::ReadBack(address) | Error::NoRange(address) => {
                D::MAP.at(*address).map(|entry| format!("that is {}", entry.name()))
            }
            Error::NotOneWrite(_) => Some("change one register at a time, or leave --no-block out".into()),
            Error::WordOrder => Some("try the other --word-order".into()),
            Error::NotBlocked => Some(format!("run `{}` first", Self::command_line("block_logic"))),
            Error::AddressTaken(_) => Some("choose a free address; `vibro scan` lists those in use".into()),
            Error::Link(error) if error.exception() == Some(Exception::NEGATIVE_ACKNOWLEDGE) => {
                Some(format!("see `vibro read {} {} 'rs485*.allow_*' status`", D::MAP.name(), link_words()))
            }
            _ => None,
        };
        let report = match help {
            Some(help) => miette!(help = help, "{error}"),
            None => Report::from_err(error),
        };
        self.driver.link_mut().explain(report)
    }

    pub(super) fn explain_write(&mut self, error: WriteError<io::Error>) -> Report {
        let (left, relays_blocked) = (error.left(), error.relays_blocked());
        let cause = self.explain(error.into_cause());
        Self::with_state(&cause, Some(left), relays_blocked)
    }

    /// `cause`, with the state in which it leaves the module. Blocked relays come before all else.
    pub(super) fn with_state(cause: &Report, left: Option<Left>, relays_blocked: bool) -> Report {
        let mut message = left.map_or_else(|| cause.to_string(), |left| format!("{cause}\n{left}"));
        if relays_blocked {
            let command = Self::command_line("unblock_logic");
            message =
                format!("the relays are still blocked, as far as is known: free them with `{command}`\n{message}");
        }
        let remedy = match left.unwrap_or(Left::Untouched) {
            Left::Mixed => Some("repeat the change with --force, or reset the module to go back to the old settings"),
            Left::MixedAndStored => Some("repeat the change with --force"),
            Left::RestartUnconfirmed => {
                Some("look for the module with its new link settings; if it has the old, reset it")
            }
            _ => None,
        };
        let help: Vec<_> =
            remedy.map(String::from).into_iter().chain(cause.help().map(|help| help.to_string())).collect();
        if help.is_empty() { miette!("{message}") } else { miette!(help = help.join("\n"), "{message}") }
    }

    /// The line that sends `command` to this module.
    pub(super) fn command_line(command: &str) -> String {
        format!("vibro command {} {} {command} --yes", D::MAP.name(), link_words())
    }
}

/// The LINK arguments as this process was given them, ready for a shell.
fn link_words() -> String {
    let options = link::Args::augment_args(clap::Command::new("link"));
    let mut arguments = std::env::args_os().map(|argument| argument.to_string_lossy().into_owned());
    let mut words = Vec::new();
    while let Some(argument) = arguments.next() {
        let name = argument.strip_prefix("--").and_then(|rest| rest.split('=').next());
        let Some(option) = options.get_arguments().find(|option| option.get_long() == name) else { continue };
        let has_value_next = option.get_action().takes_values() && !argument.contains('=');
        words.push(argument);
        words.extend(has_value_next.then(|| arguments.next()).flatten());
    }
    let is_plain = |word: &str| word.chars().all(|c| c.is_alphanumeric() || "-_=./:".contains(c));
    let quoted = |word: String| if is_plain(&word) { word } else { format!("'{}'", word.replace('\'', r"'\''")) };
    words.into_iter().map(quoted).collect::<Vec<_>>().join(" ")
}
