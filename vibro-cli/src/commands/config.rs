//! `vibro config`.

use std::path::{Path, PathBuf};

use miette::{Result, ensure};
use serde_json::json;
use vibro_devices::driver::Plan;
use vibro_devices::settings::{self, Finding, Settings, Severity};
use vibrobit_regs::table::Role;

use crate::device::Device;
use crate::host::change::{self, after, counted, read_all};
use crate::host::dialogue::Consent;
use crate::host::{Manner, Route};
use crate::output::{self, Usage};
use crate::{files, settings_file, values};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
    /// Print JSON: an object by name, or for `check` an array of findings
    #[arg(long, global = true)]
    json: bool,
    /// Apply without asking
    #[arg(long, short, global = true)]
    yes: bool,
}

#[derive(Debug, clap::Subcommand)]
enum Action {
    /// Print all of a module's settings, calibration and identity as TOML
    Dump(Dump),
    /// Show what applying a file would change
    Diff(Diff),
    /// Give a module the settings in a file
    Apply(Apply),
    /// Look for mistakes in a file, in a module, or in a module as the file would leave it
    Check(Check),
}

#[derive(Debug, clap::Args)]
struct Dump {
    device: Device,
    /// Write this file instead; after a failure the old one is still whole
    file: Option<PathBuf>,
    #[command(flatten)]
    route: Route,
}

/// A file, and which parts of it count.
#[derive(Debug, clap::Args)]
struct Source {
    device: Device,
    /// Settings as TOML, whole or in part; - is standard input
    file: PathBuf,
    /// Take the file's calibration even if it is that of another serial number
    #[arg(long)]
    with_calibration: bool,
    /// Leave the module's ports as they are: address, speed and the rest
    #[arg(long)]
    keep_ports: bool,
}

#[derive(Debug, clap::Args)]
struct Diff {
    #[command(flatten)]
    source: Source,
    /// Exit with 1 if anything differs
    #[arg(long)]
    exit_code: bool,
    #[command(flatten)]
    route: Route,
}

#[derive(Debug, clap::Args)]
struct Apply {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    manner: Manner,
    #[command(flatten)]
    route: Route,
}

#[derive(Debug, clap::Args)]
struct Check {
    device: Device,
    /// Settings as TOML; with no LINK, what it lacks counts as after a cold start
    file: Option<PathBuf>,
    #[command(flatten)]
    route: Route,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let Args { ref action, json, yes } = *args;
    match action {
        Action::Dump(args) => dump(args, json),
        Action::Diff(args) => diff(args, json),
        Action::Apply(args) => apply(args, json, Consent { yes }),
        Action::Check(args) => check(args, json),
    }
}

/// A file is always TOML, so that a back-up can be applied.
fn dump(args: &Dump, as_json: bool) -> Result<()> {
    let settings = read_all(args.route.open(args.device)?.as_mut(), args.device)?;
    let text = settings_file::to_toml(&settings);
    match args.file.as_deref().filter(|&path| path != "-") {
        Some(path) => files::write_atomically(path, text.as_bytes())?,
        None if as_json => {}
        None => output::line(text.trim_end())?,
    }
    let values = settings.iter().map(|(field, bytes)| (field.name(), values::json(field, bytes)));
    if as_json { output::json(&values.collect::<serde_json::Value>()) } else { Ok(()) }
}

impl Source {
    fn read(&self) -> Result<Settings> {
        let mut wanted = settings_file::read(&self.file, self.device.map())?.settings;
        wanted.retain(|field, _| !self.keep_ports || field.entry().role() != Role::Interface);
        Ok(wanted)
    }

    fn plan(&self, current: Settings, wanted: Settings) -> Plan {
        let plan = Plan::new(current, wanted);
        if self.with_calibration {
            return plan.with_foreign_calibration();
        }
        if !plan.withheld().is_empty() {
            let values = counted(plan.withheld().iter().count(), "calibration value");
            output::note(format!("The file is of another board: leaving out {values}. --with-calibration takes them."));
        }
        plan
    }
}

fn diff(args: &Diff, as_json: bool) -> Result<()> {
    let wanted = args.source.read()?;
    let current = args.route.open(args.source.device)?.read(&Plan::fields(&wanted))?;
    let plan = args.source.plan(current, wanted);
    let changes = plan.changes();
    if as_json {
        output::json(&change::json(&plan, ["module", "file"]))?;
    } else if changes.is_empty() {
        output::note("The module has the file's settings.");
    } else {
        change::lines(plan.current(), &changes).iter().try_for_each(output::line)?;
    }
    ensure!(!args.exit_code || changes.is_empty(), "the module differs from the file");
    Ok(())
}

fn apply(args: &Apply, as_json: bool, consent: Consent) -> Result<()> {
    let wanted = args.source.read()?;
    let mut host = args.route.open(args.source.device)?;
    let plan = args.source.plan(read_all(host.as_mut(), args.source.device)?, wanted);
    settings::check(&after(&plan)?).into_iter().for_each(output::warning);
    change::carry_out(host.as_mut(), &plan, args.manner, consent, as_json)
}

fn check(args: &Check, as_json: bool) -> Result<()> {
    let file = args.file.as_deref().map(|path| settings_file::read(path, args.device.map())).transpose()?;
    let module = args.route.link.is_given().then(|| read_all(args.route.open(args.device)?.as_mut(), args.device));
    let findings = settings::check(&match (module.transpose()?, &file) {
        (Some(module), Some(file)) => after(&Plan::new(module, file.settings.clone()))?,
        (Some(module), None) => module,
        (None, Some(file)) => file.settings.clone(),
        (None, None) => return Err(Usage("name a FILE, or a module with --serial or --tcp".into()).into()),
    });
    let line = |finding: &Finding| file.as_ref().and_then(|file| file.line(finding.field()));
    if as_json {
        let records = findings.iter().map(|finding| {
            let (severity, name) = (finding.severity().to_string(), finding.field().name());
            json!({ "severity": severity, "name": name, "message": finding.message(), "line": line(finding) })
        });
        output::json(&records.collect::<Vec<_>>())?;
    } else {
        findings.iter().try_for_each(|finding| print_finding(finding, args.file.as_deref().zip(line(finding))))?;
    }
    let errors = findings.iter().filter(|finding| finding.severity() == Severity::Error).count();
    let summary = format!("{} and {}", counted(errors, "error"), counted(findings.len() - errors, "warning"));
    ensure!(errors == 0, "the check found {summary}");
    output::note(if findings.is_empty() {
        "The check found nothing.".into()
    } else {
        format!("The check found {summary}.")
    });
    Ok(())
}

fn print_finding(finding: &Finding, place: Option<(&Path, usize)>) -> Result<()> {
    let place = place.map(|(path, line)| format!("{}:{line}: ", path.display())).unwrap_or_default();
    output::line(output::printable(&format!("{place}{}: {finding}", finding.severity())))
}
