//! Settings as TOML files.

mod problem;
#[cfg(test)]
mod tests;
mod write;

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;

use encoding_rs::{UTF_8, WINDOWS_1251};
use miette::{IntoDiagnostic, Result, WrapErr, ensure};
use toml::de::{DeTable, DeValue};
use vibro_devices::settings::{Error, FORMAT, Field, Settings, Value};
use vibrobit_regs::table::Map;

use crate::output::{self, printable};
use crate::recording::encoding;
use crate::values::{hint, literal};
use problem::{Problem, Source};

/// Some ten times the largest dump.
const MAX_BYTES: u64 = 2 << 20;

/// A settings file that was read without a fault.
#[derive(Debug)]
pub(crate) struct SettingsFile {
    pub(crate) settings: Settings,
    /// Each name as the file spells it, with its line.
    lines: Vec<(String, usize)>,
}

impl SettingsFile {
    /// The line, from 1, that sets `field` or the array that it is part of.
    pub(crate) fn line(&self, field: Field) -> Option<usize> {
        let is_field = |name: &str| field.entry().is_called(name) || name.eq_ignore_ascii_case(&field.name());
        self.lines.iter().find(|(name, _)| is_field(name)).map(|&(_, line)| line)
    }
}

/// A file that reads back as exactly `settings`.
pub(crate) fn to_toml(settings: &Settings) -> String {
    write::file(settings).to_string()
}

/// Reads the settings for `map` from `path`; `-` is standard input.
pub(crate) fn read(path: &Path, map: &'static Map) -> Result<SettingsFile> {
    let name = printable(&path.to_string_lossy()).into_owned();
    let bytes = read_bytes(path).into_diagnostic().wrap_err_with(|| format!("cannot read {name}"))?;
    ensure!(bytes.len() as u64 <= MAX_BYTES, "{name} is too large for a settings file: the limit is 2 MiB");
    parse(&name, &decode(&name, &bytes), map)
}

fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let input: Box<dyn Read> = if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes = Vec::new();
    input.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// A file has too few letters to guess its code page from, so what is not Unicode is taken as the modules' own.
fn decode(name: &str, bytes: &[u8]) -> String {
    match encoding::decode(bytes) {
        (text, found) if found.output_encoding() == UTF_8 => text,
        _ => {
            output::note(format!("{name} is not Unicode: reading it as Windows-1251."));
            WINDOWS_1251.decode_without_bom_handling(bytes).0.into_owned()
        }
    }
}

/// Reads the settings for `map` from `text`. Errors call it `name`.
pub(crate) fn parse(name: &str, text: &str, map: &'static Map) -> Result<SettingsFile> {
    let source = Source::new(name, text);
    let table = DeTable::parse(text).map_err(|error| source.refuse([Problem::syntax(text, &error)]))?;
    let mut keys = Vec::new();
    flatten(map, "", table.get_ref(), &mut keys).map_err(|problem| source.refuse([problem]))?;
    keys.sort_by_key(|key| key.name_at.start);
    take_header(&mut keys, map).map_err(|problem| source.refuse([problem]))?;

    let values: Vec<_> = keys.iter().map(|key| (key.name.clone(), key.value.clone())).collect();
    let settings = Settings::from_values(map, &values)
        .map_err(|errors| source.refuse(errors.iter().map(|(index, error)| keys[*index].problem(text, map, error))))?;
    let lines = keys.into_iter().map(|key| (key.name, source.line(key.name_at.start))).collect();
    Ok(SettingsFile { settings, lines })
}

/// A value with its whole dotted name, and the places of both.
struct Key {
    name: String,
    name_at: Range<usize>,
    value: Value,
    value_at: Range<usize>,
}

impl Key {
    fn problem(&self, text: &str, map: &'static Map, error: &Error) -> Problem {
        let help = hint::for_error(map, error);
        let Ok(field) = Field::find(map, &self.name) else {
            return Problem::new(error, self.name_at.clone()).with_help(help);
        };
        match (error, &self.value) {
            (Error::NotStored(_) | Error::Twice(_), _) => Problem::new(error, self.name_at.clone()).with_help(help),
            (Error::Compile(inner), Value::Text(logic)) => {
                // With escapes in the string, places in the logic are not places in the file.
                let start = text[self.value_at.clone()].find(logic).map(|quotes| self.value_at.start + quotes);
                let at = start.map(|start| start + inner.span().start..start + inner.span().end);
                Problem::new(format_args!("{field}: {error}"), at.unwrap_or(self.value_at.clone()))
                    .with_help(hint::for_compile_error(hint::logic_names(field), logic, inner))
            }
            _ => Problem::new(format_args!("{field}: {error}"), self.value_at.clone()).with_help(help),
        }
    }
}

fn flatten(map: &Map, prefix: &str, table: &DeTable<'_>, keys: &mut Vec<Key>) -> Result<(), Problem> {
    for (key, item) in table {
        let name = format!("{prefix}{}", key.get_ref());
        // `fault_mask = {}` must not pass for a group without members.
        let is_group = |it: &DeTable<'_>| literal::raw(it).is_none() && !(it.is_empty() && map.find(&name).is_some());
        match item.get_ref() {
            DeValue::Table(group) if is_group(group) => flatten(map, &format!("{name}."), group, keys)?,
            value => {
                let refusal = |what| Problem::new(format_args!("{name}: no register can hold {what}"), item.span());
                let value = literal::from_toml(value).map_err(refusal)?;
                keys.push(Key { name, name_at: key.span(), value, value_at: item.span() });
            }
        }
    }
    Ok(())
}

/// Checks and removes `format` and `device`.
fn take_header(keys: &mut Vec<Key>, map: &Map) -> Result<(), Problem> {
    let mut take = |name: &str| {
        let index = keys.iter().position(|key| key.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
            let help = format!("start the file with the lines `format = {FORMAT}` and `device = \"{}\"`", map.name());
            Problem::new(format_args!("`{name}` is missing"), 0..0).with_help(Some(help))
        })?;
        Ok(keys.remove(index))
    };
    let format = take("format")?;
    if format.value != Value::Integer(FORMAT) {
        let help = format!("this version of vibro reads `format = {FORMAT}`");
        return Err(
            Problem::new(format_args!("unknown format {}", format.value), format.value_at).with_help(Some(help))
        );
    }
    let device = take("device")?;
    if !matches!(&device.value, Value::Text(name) if name.trim().eq_ignore_ascii_case(map.name())) {
        let message = format_args!("the file is for the device {}, not for \"{}\"", device.value, map.name());
        let help = format!("name the file's device in the command, or write `device = \"{}\"`", map.name());
        return Err(Problem::new(message, device.value_at).with_help(Some(help)));
    }
    Ok(())
}
