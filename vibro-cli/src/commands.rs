//! The command line: one module per command.

mod analyze;
mod calibrate;
mod capture;
mod command;
mod config;
mod decode;
mod demo;
mod flatstream;
mod logic;
mod options;
mod read;
mod regs;
mod replay;
mod scan;
mod sim;
mod watch;
mod write;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use miette::Result;

use crate::output;

/// Simulate, read, commission and analyse machine-vibration monitors
#[derive(Debug, Parser)]
#[command(name = "vibro", version, after_help = "Start with `vibro demo`.")]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
#[allow(clippy::enum_variant_names, reason = "`vibro command` is one of the commands")]
enum Command {
    /// Run a turbine up to a trip, with no hardware and no files
    Demo(demo::Args),
    /// List a module's registers
    Regs(regs::Args),
    /// Run a model over signals as fast as it can: would these settings have tripped?
    Replay(replay::Args),
    /// Serve a model on a pseudo-terminal, a serial port or TCP
    Sim(sim::Args),
    /// Read registers by name or glob
    Read(read::Args),
    /// Change settings, with read-back and roll-back
    Write(write::Args),
    /// Send a control command, or list them
    Command(command::Args),
    /// Show a module's front panel, live
    Watch(watch::Args),
    /// Find the modules on a line
    Scan(scan::Args),
    /// Dump, compare, apply and check settings files
    Config(config::Args),
    /// Calibrate an input or an output
    Calibrate(calibrate::Args),
    /// Download a waveform or a spectrum
    Capture(capture::Args),
    /// Explain a hex or candump log
    Decode(decode::Args),
    /// Compile rules and formulas, or explain their bytecode
    Logic(logic::Args),
    /// Cut messages into Flatstream sequences, or join them
    Flatstream(flatstream::Args),
    /// Judge a machine's condition from a recording
    Analyze(analyze::Args),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
}

impl Cli {
    /// Help, and what the parser itself refuses, end the process here.
    pub(crate) fn of_this_process() -> Result<Self> {
        let mut command = options::refine(Self::command());
        let matches = command.get_matches_mut();
        options::refuse_foreign(&command, &matches)?;
        Ok(Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()))
    }

    pub(crate) fn run(&self) -> Result<()> {
        match &self.command {
            Command::Demo(args) => demo::run(args),
            Command::Regs(args) => regs::run(args),
            Command::Replay(args) => replay::run(args),
            Command::Sim(args) => sim::run(args),
            Command::Read(args) => read::run(args),
            Command::Write(args) => write::run(args),
            Command::Command(args) => command::run(args),
            Command::Watch(args) => watch::run(args),
            Command::Scan(args) => scan::run(args),
            Command::Config(args) => config::run(args),
            Command::Calibrate(args) => calibrate::run(args),
            Command::Capture(args) => capture::run(args),
            Command::Decode(args) => decode::run(args),
            Command::Logic(args) => logic::run(args),
            Command::Flatstream(args) => flatstream::run(args),
            Command::Analyze(args) => analyze::run(args),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(*shell, &mut Self::command(), "vibro", &mut script);
                output::line(String::from_utf8_lossy(&script).trim_end())
            }
        }
    }
}
