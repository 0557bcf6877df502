//! What `write` and `config apply` share: show the plan, ask, change.

use miette::{IntoDiagnostic, Result};
use serde_json::{Value, json};
use vibro_devices::driver::Plan;
use vibro_devices::settings::{self, Field, Settings};

use super::dialogue::{Consent, catch_signals};
use super::{Host, Manner};
use crate::device::Device;
use crate::{output, values};

/// A line for each of `changes`: the name, the module's value and the new one.
pub(crate) fn lines(current: &Settings, changes: &Settings) -> Vec<String> {
    let width = changes.iter().map(|(field, _)| field.name().len()).max().unwrap_or(0);
    let line = |(field, new)| match current.bytes(field) {
        Some(old) => format!("{field:width$}  {} -> {}", values::text(field, old), values::text(field, new)),
        None => format!("{field:width$}  -> {}", values::text(field, new)),
    };
    changes.iter().map(line).collect()
}

/// One object, from the name of each change in `plan` to the module's value and the new one, under these two keys.
pub(crate) fn json(plan: &Plan, [old_key, new_key]: [&str; 2]) -> Value {
    let record = |(field, new): (Field, &[u8])| {
        let old = plan.current().bytes(field).map(|old| values::json(field, old));
        (field.name(), json!({ old_key: old, new_key: values::json(field, new) }))
    };
    plan.changes().iter().map(record).collect()
}

/// `count` and `noun`, in the plural where it needs one.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// All the settings that a module lets a host read.
pub(crate) fn read_all(host: &mut dyn Host, device: Device) -> Result<Settings> {
    let fields = settings::stored(device.map()).filter(|field| field.entry().read_address().is_some());
    host.read(&fields.collect::<Vec<_>>())
}

/// The module's settings as `plan` would leave them.
pub(crate) fn after(plan: &Plan) -> Result<Settings> {
    let mut settings = plan.current().clone();
    settings.overlay(plan.wanted()).into_diagnostic()?;
    Ok(settings)
}

/// Carries out `plan`. Until that is done it prints only to stderr, so that a closed pipe cannot stop it halfway.
pub(crate) fn carry_out(
    host: &mut dyn Host,
    plan: &Plan,
    manner: Manner,
    consent: Consent,
    as_json: bool,
) -> Result<()> {
    let plan = Plan::new(host.replaced(plan)?, plan.wanted().clone());
    ask_and_apply(host, &plan, manner, consent)?;
    if as_json { output::json(&json(&plan, ["old", "new"])) } else { Ok(()) }
}

fn ask_and_apply(host: &mut dyn Host, plan: &Plan, manner: Manner, consent: Consent) -> Result<()> {
    let changes = plan.changes();
    if plan.wanted().is_empty() || changes.is_empty() && !manner.force {
        output::note("Nothing to change: the module has these values. If they may not be stored yet, add --force.");
        return Ok(());
    }
    lines(plan.current(), &changes).into_iter().for_each(output::note);
    if manner.force {
        output::note(format!(
            "All {} will be written, changed or not.",
            counted(plan.wanted().iter().count(), "register")
        ));
    }
    if !consent.yes {
        host.rehearse(plan, manner)?.into_iter().for_each(output::note);
    }
    consent.ask()?;
    host.apply(plan.wanted(), manner, &*catch_signals()?)?.into_iter().for_each(output::note);
    Ok(())
}
