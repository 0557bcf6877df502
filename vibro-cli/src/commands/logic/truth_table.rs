//! Truth tables that fit a screen.

use std::fmt::Display;

use logic_vm::event::{self, Condition, Event, Truth};
use logic_vm::rule::{Cycle, Rule};
use miette::{IntoDiagnostic, Result};

use crate::output;

const MAX_ROWS: usize = 36;

pub(super) fn of_rule(rule: &Rule) -> Result<()> {
    let flags: Vec<_> = rule.reads().collect();
    print(
        &flags,
        |_| &[Truth::False, Truth::True],
        |row| {
            let mut cycle = Cycle::new(rule.dialect());
            flags.iter().zip(row).for_each(|(&flag, &state)| cycle.set(flag, state == Truth::True));
            cycle.run(rule.words()).map(Truth::from).into_diagnostic()
        },
    )
}

pub(super) fn of_event(event: &Event) -> Result<()> {
    let flags: Vec<_> = event.reads().collect();
    let states = |flag: &event::Flag| match flag.condition() {
        Condition::Fault => &[Truth::False, Truth::True][..],
        _ => &[Truth::False, Truth::True, Truth::Z],
    };
    print(&flags, states, |row| {
        let state_of = |flag| flags.iter().position(|&known| known == flag).map_or(Truth::Z, |column| row[column]);
        event::run(event.words(), state_of).into_diagnostic()
    })
}

fn print<F: Display>(
    flags: &[F],
    states: impl Fn(&F) -> &'static [Truth],
    result: impl Fn(&[Truth]) -> Result<Truth>,
) -> Result<()> {
    let mut rows = vec![Vec::new()];
    for flag in flags {
        rows =
            rows.iter().flat_map(|row| states(flag).iter().map(move |&state| [row, &[state][..]].concat())).collect();
        if rows.len() > MAX_ROWS {
            return Ok(());
        }
    }
    let names: Vec<_> = flags.iter().map(F::to_string).collect();
    let header: Vec<_> = names.iter().map(String::as_str).chain(["result"]).collect();
    let cells = |row: &Vec<Truth>| Ok(row.iter().chain([&result(row)?]).map(Truth::to_string).collect());
    output::line("")?;
    output::table(&header, rows.iter().map(cells).collect::<Result<Vec<_>>>()?)
}
