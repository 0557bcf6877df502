//! The `vibro` command.

#![forbid(unsafe_code)]

use std::process::ExitCode;

fn main() -> ExitCode {
    vibro_cli::main()
}
