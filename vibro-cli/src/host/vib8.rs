//! The VIB-8 behind the commands.

use miette::Result;
use vibrobit_rtu::Unit;

use super::Host;
use crate::link::Link;

/// The name and the description of each value of `vibro command`.
pub(super) const COMMANDS: &[(&str, &str)] = &[];
pub(super) const CAPTURE_KINDS: &[&str] = &[];

#[derive(Debug, clap::Args)]
#[group(id = "vib8")]
#[command(next_help_heading = "VIB-8")]
pub(super) struct Args {}

pub(super) fn open(_: Link, _: Unit, _: &Args) -> Result<Box<dyn Host>> {
    miette::bail!("the host side of the VIB-8 is not built")
}
