//! What is said about one frame, for people and for scripts.

use std::fmt::{self, Write};

use miette::Result;
use serde_json::{Map, Value};
use vibro_devices::settings::Field;
use vibrobit_rtu::pdu::{Diagnostic, Function};

use super::log::Place;
use crate::output::{self, printable};
use crate::values;

pub(super) fn hex(bytes: &[u8], gap: &str) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(gap)
}

pub(super) struct Record {
    /// The first line of the text; `details` has the others.
    summary: String,
    details: Vec<String>,
    json: Map<String, Value>,
    values: Map<String, Value>,
}

impl Record {
    pub(super) fn new(place: Place, bytes: &[u8]) -> Self {
        let summary = format!("{:>4}  {}", place.line, printable(&place.label)).trim_end().to_owned() + " ";
        let mut record = Self { summary, details: Vec::new(), json: Map::new(), values: Map::new() };
        record.set("line", place.line);
        if !place.label.is_empty() {
            record.set("label", place.label);
        }
        record.set("bytes", hex(bytes, ""));
        record
    }

    /// Something that is no frame at all.
    pub(super) fn problem(place: Place, bytes: &[u8], cause: &str) -> Self {
        let mut record = Self::new(place, bytes);
        if !bytes.is_empty() {
            record.say(hex(bytes, " "));
        }
        record.fail(cause);
        record
    }

    /// Adds to the JSON.
    pub(super) fn set(&mut self, key: &str, value: impl Into<Value>) {
        self.json.insert(key.into(), value.into());
    }

    /// Adds to the text.
    pub(super) fn say(&mut self, words: impl fmt::Display) {
        // Writing to a string cannot fail.
        let _ = write!(self.summary, " {words}");
    }

    pub(super) fn fail(&mut self, cause: &str) {
        self.set("error", cause);
        self.say(format_args!("! {cause}"));
    }

    pub(super) fn function(&mut self, function: Function) {
        self.set("function", function.code());
        self.say(function.name().map_or_else(|| function.to_string(), String::from));
    }

    pub(super) fn diagnostic(&mut self, diagnostic: Diagnostic, value: u16) {
        self.set("diagnostic", diagnostic.code());
        self.set("value", value);
        let name = diagnostic.name().map_or_else(|| format!("{:#06X}", diagnostic.code()), String::from);
        self.say(format_args!("({name}) = {value:04X}"));
    }

    /// `count` of `thing` from `address`; the count goes under `key`.
    pub(super) fn span(&mut self, address: u16, count: usize, key: &str, thing: &str) {
        self.set("address", address);
        self.set(key, count);
        self.say(format_args!("at {address:#06X}, {count} {thing}{}", if count == 1 { "" } else { "s" }));
    }

    pub(super) fn value(&mut self, field: Field, bytes: &[u8]) {
        self.details.push(format!("{field} = {}", values::text(field, bytes)));
        self.values.insert(field.name(), values::json(field, bytes));
    }
}

pub(super) struct Printer {
    as_json: bool,
    good: u64,
    bad: u64,
}

impl Printer {
    pub(super) fn new(as_json: bool) -> Self {
        Self { as_json, good: 0, bad: 0 }
    }

    /// How many records were understood, and how many were not.
    pub(super) fn counts(&self) -> (u64, u64) {
        (self.good, self.bad)
    }

    pub(super) fn print(&mut self, mut record: Record) -> Result<()> {
        *if record.json.contains_key("error") { &mut self.bad } else { &mut self.good } += 1;
        if !self.as_json {
            output::line(&record.summary)?;
            return record.details.iter().try_for_each(|detail| output::line(format_args!("        {detail}")));
        }
        if !record.values.is_empty() {
            record.json.insert("values".into(), record.values.into());
        }
        output::json(&record.json)
    }
}
