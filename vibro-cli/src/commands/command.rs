//! `vibro command`.

#[derive(Debug, clap::Args)]
pub(crate) struct Args {}

pub(crate) fn run(_: &Args) -> miette::Result<()> {
    miette::bail!("`vibro command` is not built")
}
