//! TOML values as register values.

use toml::de::{DeTable, DeValue};
use vibro_devices::settings::Value;

/// One value in TOML's spelling.
pub(crate) fn parse(text: &str) -> Option<Value> {
    from_toml(DeValue::parse(text.trim()).ok()?.get_ref()).ok()
}

/// The value, or what it is if no register can hold it.
pub(crate) fn from_toml(value: &DeValue<'_>) -> Result<Value, &'static str> {
    Ok(match value {
        DeValue::Boolean(on) => Value::Switch(*on),
        DeValue::String(text) => Value::Text(text.to_string()),
        DeValue::Integer(number) => {
            Value::Integer(i64::from_str_radix(number.as_str(), number.radix()).map_err(|_| "too large a number")?)
        }
        DeValue::Float(number) => Value::Float(number.as_str().parse().map_err(|_| "a malformed number")?),
        DeValue::Array(items) => {
            Value::List(items.iter().map(|item| from_toml(item.get_ref())).collect::<Result<_, _>>()?)
        }
        DeValue::Table(table) => Value::Raw(from_toml(raw(table).ok_or("a table")?)?.into()),
        DeValue::Datetime(_) => return Err("a date"),
    })
}

/// What is inside `{ raw = ... }`.
pub(crate) fn raw<'a, 'i>(table: &'a DeTable<'i>) -> Option<&'a DeValue<'i>> {
    let (key, value) = table.iter().next().filter(|_| table.len() == 1)?;
    key.get_ref().eq_ignore_ascii_case("raw").then(|| value.get_ref())
}
