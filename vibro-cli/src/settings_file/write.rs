//! Settings to TOML, with a comment on each line.

use std::collections::HashMap;
use std::fmt;

use vibro_devices::settings::{FORMAT, Field, Settings, Value};
use vibrobit_regs::table::Role;

use crate::values::is_step;

/// Comments start here, unless the value reaches further.
const COMMENT_COLUMN: usize = 36;

pub(super) fn file(settings: &Settings) -> impl fmt::Display {
    // Keys of the module as a whole must come before the first table.
    let mut groups = vec![(String::new(), Vec::new())];
    let mut places = HashMap::from([(String::new(), 0)]);
    for (field, bytes) in settings.iter() {
        let place = *places.entry(field.entry().group().to_string()).or_insert_with_key(|group| {
            groups.push((group.clone(), Vec::new()));
            groups.len() - 1
        });
        groups[place].1.push(line(field, bytes));
    }
    fmt::from_fn(move |f| {
        let map = settings.map();
        writeln!(f, "# {}\nformat = {FORMAT}\ndevice = \"{}\"", map.title(), map.name())?;
        for (group, lines) in groups.iter().filter(|(_, lines)| !lines.is_empty()) {
            let heading = if group.is_empty() { String::new() } else { format!("[{group}]\n") };
            writeln!(f, "\n{heading}{}", lines.join("\n"))?;
        }
        Ok(())
    })
}

fn line(field: Field, bytes: &[u8]) -> String {
    let name = field.name();
    let member = name.rsplit('.').next().unwrap_or(&name);
    let key = if member.contains('[') { format!("\"{member}\"") } else { member.into() };
    let entry = field.entry();
    let unit = match entry.unit() {
        Some(step) if is_step(step) => format!("steps of {step}. "),
        Some(unit) => format!("{unit}. "),
        None => String::new(),
    };
    let scope = if entry.role() == Role::Calibration { " (this board only)" } else { "" };
    let assignment = format!("{key} = {}", Value::exact(field, bytes));
    format!("{assignment:COMMENT_COLUMN$} # {unit}{}{scope}", entry.description())
}
