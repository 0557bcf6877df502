//! `vibro regs`.

#[derive(Debug, clap::Args)]
pub(crate) struct Args {}

pub(crate) fn run(_: &Args) -> miette::Result<()> {
    miette::bail!("`vibro regs` is not built")
}
