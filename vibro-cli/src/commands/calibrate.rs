//! `vibro calibrate`.

#[derive(Debug, clap::Args)]
pub(crate) struct Args {}

pub(crate) fn run(_: &Args) -> miette::Result<()> {
    miette::bail!("`vibro calibrate` is not built")
}
