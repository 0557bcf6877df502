//! What `write` and `config apply` share: show the plan, ask, change.

use miette::Result;
use serde_json::{Value, json};
use vibro_devices::driver::Plan;
use vibro_devices::settings::{Field, Settings};

use super::dialogue::{Consent, catch_signals};
use super::{Host, Manner};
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

/// Carries out `plan`. All that it prints goes to stderr, so that a closed pipe cannot stop it halfway.
pub(crate) fn carry_out(host: &mut dyn Host, plan: &Plan, manner: Manner, consent: Consent) -> Result<()> {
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
