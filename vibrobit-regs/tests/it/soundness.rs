//! What must hold for every map.

use std::collections::HashSet;

use vibrobit_regs::table::{Access, Entry, Map, Role};

pub(crate) fn check(map: &Map) {
    nothing_overlaps(map, Access::is_readable);
    nothing_overlaps(map, Access::is_writable);
    names_are_paths(map);
    areas_hold_the_registers(map);
    for entry in map.entries() {
        assert!(entry.range().is_none_or(|range| range.contains(&entry.default_value())), "default of {entry:?}");
    }
    let mut codes = HashSet::new();
    for command in map.commands().entries() {
        assert!(codes.insert((command.address(), command.value())), "{} repeats a code", command.name());
        assert_eq!(map.commands().named(&command.name()).map(|found| found.value()), Some(command.value()));
    }
}

fn nothing_overlaps(map: &Map, in_space: fn(Access) -> bool) {
    let mut entries: Vec<Entry> = map.entries().filter(|entry| in_space(entry.access())).collect();
    entries.sort();
    for pair in entries.windows(2) {
        assert!(map.span(&pair[0]).end <= map.span(&pair[1]).start, "{pair:?} overlap");
    }
}

/// Names are the keys of TOML files, where a value cannot also be a table.
fn names_are_paths(map: &Map) {
    let mut names = HashSet::new();
    for entry in map.entries() {
        let name = entry.name().to_string();
        assert!(name.ends_with(entry.member()), "{name} is cut short");
        assert!(name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_' | b'.')), "{name}");
        assert!(names.insert(name), "{entry:?} repeats a name");
    }
    for name in &names {
        for (dot, _) in name.match_indices('.') {
            assert!(!names.contains(&name[..dot]), "{name} lies within a register");
        }
    }
}

fn areas_hold_the_registers(map: &Map) {
    if map.areas().is_empty() {
        return;
    }
    for entry in map.entries().filter(|entry| entry.access().is_readable()) {
        assert!(map.is_contiguous(entry.address(), entry.format().bytes()), "{entry:?} is in a hole");
        let role = map.area_at(entry.address()).unwrap().role();
        assert_eq!(role.is_setting() || role == Role::Control, entry.access().is_writable(), "{entry:?}");
    }
}
