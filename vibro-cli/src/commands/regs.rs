//! `vibro regs`.

use miette::Result;
use serde::Serialize;
use vibro_devices::settings::Field;
use vibrobit_regs::table::{Access, Entry, Label, Map, Meaning, Scalar};

use crate::device::Device;
use crate::{output, values};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    device: Device,
    /// A name, a group such as ch1, a glob such as 'ch*.mode', or a word to search for
    pattern: Option<String>,
    /// Print a JSON array
    #[arg(long)]
    json: bool,
    /// Print a Markdown table, with one row for registers that repeat
    #[arg(long, conflicts_with = "json")]
    markdown: bool,
}

#[derive(Serialize)]
struct Record {
    name: String,
    address: u16,
    bytes: usize,
    r#type: &'static str,
    count: usize,
    access: &'static str,
    unit: Option<&'static str>,
    manual_name: String,
    description: &'static str,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let map = args.device.map();
    let mut entries = args.pattern.as_deref().map_or_else(|| Ok(map.entries().collect()), |text| search(map, text))?;
    entries.sort();
    if args.json {
        output::json(&entries.iter().map(record).collect::<Vec<_>>())
    } else if args.markdown {
        markdown(&entries)
    } else {
        table(&entries)
    }
}

/// What `pattern` names in any other command, or else the registers that mention it.
fn search(map: &'static Map, pattern: &str) -> Result<Vec<Entry>> {
    let named = values::select(map, &[pattern]).map(|fields| fields.iter().map(Field::entry).collect());
    named.or_else(|unknown| {
        let part = pattern.to_lowercase();
        let mentions = |entry: &Entry| {
            [&entry.name(), &entry.manual_name(), entry.description()]
                .iter()
                .any(|text| text.to_lowercase().contains(&part))
        };
        Some(map.entries().filter(mentions).collect::<Vec<_>>()).filter(|entries| !entries.is_empty()).ok_or(unknown)
    })
}

fn record(entry: &Entry) -> Record {
    Record {
        name: entry.name().to_string(),
        address: entry.address().0,
        bytes: entry.format().bytes(),
        r#type: entry.format().scalar().name(),
        count: entry.format().count(),
        access: access(entry),
        unit: entry.unit(),
        manual_name: entry.manual_name().to_string(),
        description: entry.description(),
    }
}

fn table(entries: &[Entry]) -> Result<()> {
    let rows = entries.iter().map(|entry| {
        let (name, address) = (entry.name().to_string(), entry.address().to_string());
        let unit = entry.unit().unwrap_or_default();
        // The labels of flags run to several lines, which only a look at one register can afford.
        let about = if entries.len() == 1 { explanation(entry, "") } else { entry.description().into() };
        vec![name, address, type_name(entry), access(entry).into(), unit.into(), about]
    });
    output::table(&["NAME", "ADDRESS", "TYPE", "ACCESS", "UNIT", "DESCRIPTION"], rows)
}

fn markdown(entries: &[Entry]) -> Result<()> {
    output::line(
        "| Name | Address | Type | Access | Unit | In the manual | Description |\n|---|---|---|---|---|---|---|",
    )?;
    let mut families: Vec<(String, Vec<&Entry>)> = Vec::new();
    for entry in entries {
        let key = format!("{}.{}", entry.group().replace(|c: char| c.is_ascii_digit(), ""), entry.member());
        match families.iter_mut().find(|(other, family)| *other == key && family[0].format() == entry.format()) {
            Some((_, family)) => family.push(entry),
            None => families.push((key, vec![entry])),
        }
    }
    for (_, family) in families {
        let (first, last) = (family[0], family[family.len() - 1]);
        let (name, address) = (name_range(first, last), addresses(&family));
        let cells = [
            &*format!("`{name}`"),
            &address,
            &type_name(first),
            access(first),
            first.unit().unwrap_or_default(),
            &first.manual_name(),
            &explanation(first, "`"),
        ];
        output::line(format!("| {} |", cells.map(|cell| cell.replace('|', "\\|")).join(" | ")))?;
    }
    Ok(())
}

/// `ch{1..4}.zone{0..3}.low`, from the first and the last of a family.
fn name_range(first: &Entry, last: &Entry) -> String {
    let (first, last) = (first.name(), last.name());
    let steps = first.split('.').zip(last.split('.')).map(|(from, to)| {
        let stem = from.trim_end_matches(|c: char| c.is_ascii_digit());
        match to.strip_prefix(stem) {
            Some(number) if from != to => format!("{stem}{{{}..{number}}}", &from[stem.len()..]),
            _ => from.into(),
        }
    });
    steps.collect::<Vec<_>>().join(".")
}

/// The first address of a family, and the stride of each numbered step of its name.
fn addresses(family: &[&Entry]) -> String {
    let (first, group) = (family[0], family[0].group());
    let strides = group.split('.').enumerate().filter_map(|(depth, step)| {
        let next = family.iter().find(|entry| entry.group().split('.').nth(depth) != Some(step))?;
        Some(format!(" +{:#X}", next.address().0 - first.address().0))
    });
    format!("{}{}", first.address(), strides.collect::<String>())
}

fn type_name(entry: &Entry) -> String {
    let format = entry.format();
    match (format.scalar(), format.count()) {
        (Scalar::Text, _) => format!("text[{}]", format.bytes()),
        (scalar, 1) => scalar.name().into(),
        (scalar, count) => format!("{}[{count}]", scalar.name()),
    }
}

fn access(entry: &Entry) -> &'static str {
    match entry.access() {
        Access::ReadOnly => "r",
        Access::ReadWrite => "rw",
        Access::WriteOnly => "w",
    }
}

/// The description, then the values that the register takes, each name within `quote`.
fn explanation(entry: &Entry, quote: &str) -> String {
    let list = |labels: &[Label], key: fn(&Label) -> String| {
        labels
            .iter()
            .map(|label| format!("{} {quote}{}{quote}", key(label), label.name()))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let values = match entry.format().meaning() {
        Meaning::Code(labels) => Some(list(labels, |label| label.value().to_string())),
        Meaning::Flags(labels) => Some(list(labels, |label| format!("{:#X}", label.value()))),
        _ => entry.range().map(|range| format!("{} to {}", range.start(), range.end())),
    };
    values.map_or_else(|| entry.description().into(), |values| format!("{}: {values}", entry.description()))
}
