//! Values to bytes.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::net::Ipv4Addr;
use core::ops::RangeInclusive;

use vibrobit_regs::Address;
use vibrobit_regs::table::{Label, Meaning, Scalar};

use super::{Error, Field, Value, bytecode, charset};

pub(super) fn encode(field: Field, value: &Value) -> Result<Vec<u8>, Error> {
    match value {
        _ if field.scalar() == Scalar::Text => text(field, value),
        Value::Text(source) if bytecode::is_bytecode(field.meaning()) => {
            let words = bytecode::compile(field, source)?;
            array(field, &words.into_iter().map(|word| Value::Integer(word.into())).collect::<Vec<_>>())
        }
        Value::List(items) if field.is_array() => array(field, items),
        _ if bytecode::is_bytecode(field.meaning()) => Err(kind("a text or a list of words", value)),
        _ if field.is_array() => Err(kind("a list", value)),
        Value::Raw(value) => Ok(bytes(field, raw(field, value)?)),
        _ => Ok(bytes(field, scalar(field, value)?)),
    }
}

/// The bytes of `field` after a cold start.
pub(super) fn default(field: Field) -> Vec<u8> {
    let value = field.entry().default_value();
    let bits = if field.scalar() == Scalar::F32 { (value as f32).to_bits() } else { value as i64 as u32 };
    bytes(field, bits).repeat(field.bytes() / field.scalar().bytes())
}

fn bytes(field: Field, bits: u32) -> Vec<u8> {
    bits.to_le_bytes().into_iter().take(field.scalar().bytes()).collect()
}

fn array(field: Field, items: &[Value]) -> Result<Vec<u8>, Error> {
    fits(items.len(), field.elements().count(), "elements")?;
    let element = |(index, element)| items.get(index).map_or_else(|| Ok(default(element)), |it| encode(element, it));
    Ok(field.elements().enumerate().map(element).collect::<Result<Vec<_>, _>>()?.concat())
}

fn text(field: Field, value: &Value) -> Result<Vec<u8>, Error> {
    let encoded = |text| charset::encode(field.map().charset(), text);
    let (mut bytes, room) = match value {
        Value::Text(text) if text.contains('\0') => return Err(Error::Character('\0')),
        // The module's C code needs the closing NUL.
        Value::Text(text) => (encoded(text)?, field.bytes() - 1),
        Value::Raw(raw) if let Value::Text(text) = &**raw => (encoded(text)?, field.bytes()),
        Value::Raw(raw) if let Value::List(items) = &**raw => {
            let bytes = items.iter().map(|item| Ok(whole_number(item, 0.0..=255.0)? as u8));
            (bytes.collect::<Result<_, Error>>()?, field.bytes())
        }
        _ => return Err(kind("a text in quotes", value)),
    };
    fits(bytes.len(), room, "bytes of text")?;
    bytes.resize(field.bytes(), 0);
    Ok(bytes)
}

fn scalar(field: Field, value: &Value) -> Result<u32, Error> {
    match field.meaning() {
        Meaning::Switch => switch(value).map(u32::from).ok_or_else(|| kind("true or false", value)),
        Meaning::Code(labels) => code(labels, value),
        Meaning::Flags(labels) => flags(field, labels, value),
        Meaning::Parameter => parameter(field, value),
        Meaning::Ipv4 if number(value).is_none() => match value {
            Value::Text(text) if let Ok(address) = text.trim().parse::<Ipv4Addr>() => {
                Ok(u32::from_le_bytes(address.octets()))
            }
            _ => Err(kind("an IPv4 address", value)),
        },
        _ => {
            let entry = field.entry();
            // A cold start leaves some registers outside their own range.
            let allowed = entry.range().filter(|_| number(value) != Some(entry.default_value()));
            number_within(field, value, allowed.unwrap_or(limits(field.scalar())))
        }
    }
}

fn raw(field: Field, value: &Value) -> Result<u32, Error> {
    match value {
        Value::Text(bits) if field.scalar() == Scalar::F32 && bits.starts_with("0x") => {
            whole_number(value, limits(Scalar::U32))
        }
        _ => number_within(field, value, limits(field.scalar())),
    }
}

fn switch(value: &Value) -> Option<bool> {
    match value {
        Value::Switch(on) => Some(*on),
        Value::Integer(number @ (0 | 1)) => Some(*number == 1),
        Value::Text(text) => match text.trim().to_lowercase().as_str() {
            "true" | "on" | "yes" | "1" => Some(true),
            "false" | "off" | "no" | "0" => Some(false),
            _ => None,
        },
        _ => None,
    }
}

/// Some names are numbers, such as a port's speeds. A text is taken for a name first, and a number for a code.
fn code(labels: &'static [Label], value: &Value) -> Result<u32, Error> {
    let number = number(value);
    let by_number = || labels.iter().find(|label| number == Some(label.value().into()));
    let label = match value {
        Value::Text(name) => label(labels, name).or_else(by_number),
        _ => {
            by_number().or_else(|| labels.iter().find(|label| number.is_some() && label.name().parse().ok() == number))
        }
    };
    label.map(Label::value).ok_or_else(|| Error::UnknownLabel { labels, found: value.to_string() })
}

fn flags(field: Field, labels: &'static [Label], value: &Value) -> Result<u32, Error> {
    let items = match value {
        Value::List(items) => items.clone(),
        Value::Text(text) => text.split([',', '|', '+', ' ']).filter(|it| !it.is_empty()).map(Value::from).collect(),
        _ => alloc::vec![value.clone()],
    };
    let (mut bits, mut named) = (0, Vec::new());
    for item in &items {
        bits |= match item {
            Value::Text(name) if let Some(label) = label(labels, name) => {
                named.push(label);
                label.value()
            }
            Value::Text(name) if name.eq_ignore_ascii_case("none") => 0,
            _ if number(item).is_some() => whole_number(item, limits(field.scalar()))?,
            _ => return Err(Error::UnknownLabel { labels, found: item.to_string() }),
        };
    }
    // A field of several bits has no "off", so one that is not named keeps its default. A number says all.
    if named.len() == items.len() {
        let fields = labels.iter().map(mask).filter(|mask| mask.count_ones() > 1);
        let unnamed = fields.filter(|&field| named.iter().all(|label| mask(label) != field));
        bits = unnamed.fold(bits, |bits, mask| bits | field.entry().default_value() as u32 & mask);
    }
    named.iter().find(|label| !label.matches(bits)).map_or(Ok(bits), |label| Err(Error::Contradiction(label.name())))
}

/// The bits that a flag's name speaks of.
fn mask(label: &Label) -> u32 {
    (0..32).map(|bit| 1 << bit).filter(|bit| !label.matches(label.value() ^ bit)).sum()
}

fn parameter(field: Field, value: &Value) -> Result<u32, Error> {
    let target = match value {
        Value::Text(name) if number(value).is_none() => Some(Field::find(field.map(), name.trim())?),
        _ => Field::parameter(field.map(), Address(whole_number(value, limits(Scalar::U16))? as u16)),
    };
    let target = target.filter(Field::is_parameter).ok_or_else(|| Error::NotAParameter(value.to_string()))?;
    Ok(target.address().0.into())
}

fn label(labels: &'static [Label], name: &str) -> Option<&'static Label> {
    labels.iter().find(|label| label.name().eq_ignore_ascii_case(name.trim()))
}

/// The bits of a number of the field's own type.
fn number_within(field: Field, value: &Value, range: RangeInclusive<f64>) -> Result<u32, Error> {
    if field.scalar() != Scalar::F32 {
        return whole_number(value, range);
    }
    let number = number(value).ok_or_else(|| kind("a finite number", value))?;
    // Compared as the module will hold them: 0.1 as an `f32` is a little more than 0.1.
    let (min, max) = (*range.start() as f32, *range.end() as f32);
    if (min..=max).contains(&(number as f32)) {
        Ok((number as f32).to_bits())
    } else {
        Err(out_of_range(&Value::from(min), &Value::from(max), value))
    }
}

fn whole_number(value: &Value, range: RangeInclusive<f64>) -> Result<u32, Error> {
    let number = number(value).filter(|number| number % 1.0 == 0.0).ok_or_else(|| kind("a whole number", value))?;
    if range.contains(&number) {
        Ok(number as i64 as u32)
    } else {
        Err(out_of_range(range.start(), range.end(), value))
    }
}

/// A finite number, or a text that spells one in decimal or hexadecimal.
fn number(value: &Value) -> Option<f64> {
    let number = match value {
        Value::Integer(number) => *number as f64,
        Value::Float(number) => *number,
        Value::Text(text) => match text.trim().to_ascii_lowercase().strip_prefix("0x") {
            Some(digits) => u32::from_str_radix(digits, 16).ok()?.into(),
            None => text.trim().parse().ok()?,
        },
        _ => return None,
    };
    number.is_finite().then_some(number)
}

fn limits(scalar: Scalar) -> RangeInclusive<f64> {
    match scalar {
        Scalar::F32 => f32::MIN.into()..=f32::MAX.into(),
        Scalar::I16 => i16::MIN.into()..=i16::MAX.into(),
        Scalar::I32 => i32::MIN.into()..=i32::MAX.into(),
        _ => 0.0..=(u32::MAX >> (32 - 8 * scalar.bytes())).into(),
    }
}

fn fits(found: usize, limit: usize, what: &'static str) -> Result<(), Error> {
    if found <= limit { Ok(()) } else { Err(Error::TooLong { limit, what, found }) }
}

fn kind(expected: &'static str, found: &Value) -> Error {
    Error::Kind { expected, found: found.to_string() }
}

fn out_of_range(min: &impl ToString, max: &impl ToString, found: &Value) -> Error {
    let found: String = if let Value::Text(spelt) = found { spelt.trim().into() } else { found.to_string() };
    Error::Range { min: min.to_string(), max: max.to_string(), found }
}
