//! `vibro replay`.

#[derive(Debug, clap::Args)]
pub(crate) struct Args {}

pub(crate) fn run(_: &Args) -> miette::Result<()> {
    miette::bail!("`vibro replay` is not built")
}
