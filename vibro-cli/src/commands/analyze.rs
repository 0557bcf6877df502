//! `vibro analyze`.

#[derive(Debug, clap::Args)]
pub(crate) struct Args {}

pub(crate) fn run(_: &Args) -> miette::Result<()> {
    miette::bail!("`vibro analyze` is not built")
}
