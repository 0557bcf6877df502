//! The inside of the `vibro` command. It is a library only so that fuzz targets can reach the file readers: the
//! command line is the interface, and nothing here is stable.

#![doc(hidden)]
#![forbid(unsafe_code)]
#![allow(missing_docs, reason = "nothing here is an interface")]

mod commands;
mod device;
mod files;
mod host;
mod link;
mod output;
mod plot;
pub mod recording;
mod serve;
mod settings_file;
mod signal;
mod simulation;
mod values;

use std::process::ExitCode;

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    match commands::Cli::of_this_process().and_then(|cli| cli.run()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(report) if output::is_closed_pipe(&report) => ExitCode::SUCCESS,
        Err(report) => {
            output::print_error(&report);
            ExitCode::from(if report.is::<output::Usage>() { 2 } else { 1 })
        }
    }
}
