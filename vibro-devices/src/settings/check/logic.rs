//! Rules and matrices that cannot do what they say.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use logic_vm::rule::{Cycle, Flag, Register, Rule, WORDS};

use super::Report;
use crate::settings::{Field, bytecode};

/// Checks a module's rules, in the order in which it runs them. `never_set` says why a flag stays clear, if it does.
pub(super) fn rules(
    report: &mut Report<'_>,
    rules: impl Iterator<Item = (Field, [u16; WORDS])>,
    never_set: impl Fn(Flag) -> Option<String>,
) {
    let mut stored = 0;
    for (field, words) in rules {
        // Invalid words have a finding already.
        let Ok(rule) = Rule::from_words(bytecode::rule_dialect(field), &words) else { continue };
        stored |= rule.stores();
        let mut live = Vec::new();
        for flag in rule.reads() {
            let is_unstored = flag.register() == Register::Global && stored >> flag.bit() & 1 == 0;
            match never_set(flag).or_else(|| is_unstored.then(|| "no rule up to this one stores to it".into())) {
                Some(reason) => report.warning(field, format!("reads {flag}, which is never set: {reason}")),
                None => live.push(flag),
            }
        }
        // A rule that reads nothing is meant to be constant.
        if rule.reads().next().is_some() {
            if !can_give(&rule, &live, true) {
                report.error(field, "can never be true");
            } else if !can_give(&rule, &live, false) {
                report.warning(field, "is always true");
            }
        }
    }
}

/// Checks the flags that a matrix uses. `never_set` says why the flag of a cell stays clear, if it does.
pub(super) fn matrix(
    report: &mut Report<'_>,
    field: Field,
    cells: &[u16],
    never_set: impl Fn(usize) -> Option<String>,
) {
    let flags = bytecode::matrix_dialect(field).flags();
    for (index, (flag, _)) in flags.zip(cells).enumerate().filter(|&(_, (_, &cell))| cell != 0) {
        if let Some(reason) = never_set(index) {
            report.warning(field, format!("reads {flag}, which is never set: {reason}"));
        }
    }
}

/// Tries every state of `flags`, of which a rule has at most 16.
fn can_give(rule: &Rule, flags: &[Flag], wanted: bool) -> bool {
    let words = rule.padded();
    (0..1_u32 << flags.len()).any(|state| {
        let mut cycle = Cycle::new(rule.dialect());
        flags.iter().enumerate().for_each(|(bit, &flag)| cycle.set(flag, state >> bit & 1 != 0));
        cycle.run(&words) == Ok(wanted)
    })
}
