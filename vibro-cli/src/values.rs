//! Registers and their values on the command line.

pub(crate) mod hint;
pub(crate) mod literal;
#[cfg(test)]
mod tests;

use miette::{Report, Result, miette};
use vibro_devices::settings::{Error, Field, Settings, Value};
use vibrobit_regs::table::{Map, Meaning, Scalar};

use crate::output::printable;

/// The registers that `patterns` name, each once, in the order asked for.
///
/// A pattern is a name, an element such as `ch1.order_levels[1]`, a group such as `ch1`, a designation of the manual
/// or a glob with `*` and `?`.
pub(crate) fn select(map: &'static Map, patterns: &[impl AsRef<str>]) -> Result<Vec<Field>> {
    let mut fields = Vec::new();
    for pattern in patterns {
        fields.extend(matching(map, pattern.as_ref())?);
    }
    let mut seen = std::collections::BTreeSet::new();
    fields.retain(|&field| seen.insert(field));
    Ok(fields)
}

fn is_glob(pattern: &str) -> bool {
    pattern.contains(['*', '?'])
}

fn matching(map: &'static Map, pattern: &str) -> Result<Vec<Field>> {
    let error = match Field::find(map, pattern) {
        Ok(field) => return Ok(vec![field]),
        Err(error) => error,
    };
    let members = format!("{pattern}.*");
    let is_match = |field: &Field| {
        let (entry, name) = (field.entry(), field.entry().name());
        let designated = || !entry.manual_name().is_empty() && glob(pattern, &entry.manual_name());
        // `ch*` should not also catch every CheckValue, so a glob goes by names alone.
        glob(pattern, &name) || !is_glob(pattern) && (glob(&members, &name) || designated() || entry.is_called(pattern))
    };
    let fields: Vec<_> = Field::all(map).filter(is_match).collect();
    if fields.is_empty() { Err(refusal(map, &error)) } else { Ok(fields) }
}

/// Matches in any case. Only the last `*` is ever retried, so no pattern takes long.
fn glob(pattern: &str, name: &str) -> bool {
    let (pattern, name) = (pattern.as_bytes(), name.as_bytes());
    let (mut p, mut n, mut retry) = (0, 0, None);
    while let Some(letter) = name.get(n) {
        (p, n) = match (pattern.get(p), retry) {
            (Some(b'*'), _) => *retry.insert((p + 1, n)),
            (Some(wanted), _) if *wanted == b'?' || wanted.eq_ignore_ascii_case(letter) => (p + 1, n + 1),
            (_, Some((p, n))) => *retry.insert((p, n + 1)),
            (_, None) => return false,
        };
    }
    pattern[p..].iter().all(|&rest| rest == b'*')
}

/// The values of `NAME=VALUE` arguments. A glob sets all the writable registers that it matches; the last value wins.
pub(crate) fn assignments(map: &'static Map, arguments: &[impl AsRef<str>]) -> Result<Settings> {
    let mut pairs = Vec::new();
    for argument in arguments.iter().map(AsRef::as_ref) {
        let Some((name, text)) = argument.split_once('=') else {
            return Err(crate::output::Usage(format!("expected NAME=VALUE, got `{}`", printable(argument))).into());
        };
        pairs.extend(writable(map, name.trim())?.into_iter().map(|field| (field, text)));
    }
    // As in a file, the numbers in a formula take the constants that the other values leave free.
    pairs.sort_by_key(|(field, _)| field.meaning() == Meaning::Formula);
    let mut settings = Settings::new(map);
    for (field, text) in pairs {
        settings.assign(field, &argument_value(field, text)).map_err(|error| {
            match error {
                Error::Compile(error) => hint::compile_error(hint::logic_names(field), text, &error),
                _ => refusal(map, &error),
            }
            .wrap_err(format!("cannot set {field}"))
        })?;
    }
    Ok(settings)
}

fn writable(map: &'static Map, name: &str) -> Result<Vec<Field>> {
    let mut fields =
        if is_glob(name) { matching(map, name)? } else { vec![Field::find(map, name).map_err(|e| refusal(map, &e))?] };
    fields.retain(|field| field.entry().access().is_writable());
    if fields.is_empty() { Err(miette!("`{}` can only be read", printable(name))) } else { Ok(fields) }
}

/// The shell has eaten any quotes, so a value is a text unless it has the look of a TOML list or of a raw value.
fn argument_value(field: Field, text: &str) -> Value {
    let is_text = field.entry().format().scalar() == Scalar::Text;
    match literal::parse(text) {
        Some(value @ Value::Raw(_)) => value,
        Some(value @ (Value::List(_) | Value::Text(_))) if !is_text => value,
        _ if !is_text && let Some(items) = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) => {
            Value::List(items.split(',').map(|item| item.trim().into()).collect())
        }
        _ => text.into(),
    }
}

fn refusal(map: &'static Map, error: &Error) -> Report {
    let message = printable(&error.to_string()).into_owned();
    match hint::for_error(map, error) {
        Some(help) => miette!(help = help, "{message}"),
        None => miette!("{message}"),
    }
}

/// The value for scripts: flags and codes as their numbers, and `null` for a float that is not finite.
pub(crate) fn json(field: Field, bytes: &[u8]) -> serde_json::Value {
    serde_json::to_value(Value::plain(field, bytes)).unwrap_or_default()
}

/// The value for people, with its unit.
pub(crate) fn text(field: Field, bytes: &[u8]) -> String {
    let value = bare(field, bytes);
    match field.entry().unit() {
        Some(step) if is_step(step) => format!("{value} x {step}"),
        Some(unit) => format!("{value} {unit}"),
        None => value,
    }
}

/// Whether a register's unit is a step that it counts, such as `0.5 s`.
pub(crate) fn is_step(unit: &str) -> bool {
    unit.starts_with(|first: char| first.is_ascii_digit())
}

/// The value for people, without its unit. Different bytes give different texts.
pub(crate) fn bare(field: Field, bytes: &[u8]) -> String {
    match (Value::exact(field, bytes), Value::plain(field, bytes)) {
        (Value::List(flags), Value::Integer(_)) if flags.is_empty() => "none".into(),
        (Value::List(flags), Value::Integer(_)) => flags.iter().map(unquoted).collect::<Vec<_>>().join(", "),
        (Value::Text(text), _) if text.is_empty() => "\"\"".into(),
        // A result may be anything; only a setting has a manual to break.
        (Value::Raw(_), plain) if !field.entry().access().is_writable() => unquoted(&plain),
        (value, _) => unquoted(&value),
    }
}

fn unquoted(value: &Value) -> String {
    match value {
        Value::Text(text) => printable(text).into_owned(),
        Value::Float(_) => value.to_string().trim_end_matches(".0").into(),
        Value::List(items) => format!("[{}]", items.iter().map(unquoted).collect::<Vec<_>>().join(", ")),
        _ => value.to_string(),
    }
}
