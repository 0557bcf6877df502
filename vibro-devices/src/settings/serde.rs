//! Settings in any self-describing format.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess};
use serde::ser::{Serialize, SerializeMap, Serializer};
use vibrobit_regs::table::Map;
use vibrobit_regs::{Device, cm4810, mk11, mk22, mk32, vib8};

use super::{FORMAT, Settings, Value};

const MAPS: &[&Map] = &[mk11::Mk11::MAP, mk22::Mk22::MAP, mk32::Mk32::MAP, vib8::Vib8::MAP, cm4810::Cm4810::MAP];

impl Serialize for Settings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(2 + self.iter().count()))?;
        map.serialize_entry("format", &FORMAT)?;
        map.serialize_entry("device", self.map().name())?;
        for (field, bytes) in self.iter() {
            map.serialize_entry(&field.name(), &Value::exact(field, bytes))?;
        }
        map.end()
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Switch(on) => on.serialize(serializer),
            Self::Integer(number) => number.serialize(serializer),
            Self::Float(number) => number.serialize(serializer),
            Self::Text(text) => text.serialize(serializer),
            Self::List(items) => items.serialize(serializer),
            Self::Raw(value) => serializer.collect_map([("raw", value)]),
        }
    }
}

/// Names may be dotted, or nested as TOML nests them.
impl<'de> Deserialize<'de> for Settings {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Node::Group(members) = Node::deserialize(deserializer)? else {
            return Err(de::Error::custom("expected a map of `format`, `device` and register names"));
        };
        let mut values = Vec::new();
        flatten("", members, &mut values);
        let mut take = |key: &'static str| {
            let index = values.iter().position(|(name, _)| name.eq_ignore_ascii_case(key));
            index.map(|index| values.remove(index).1).ok_or_else(|| de::Error::missing_field(key))
        };
        let (format, device) = (take("format")?, take("device")?);
        if format != Value::Integer(FORMAT) {
            return Err(de::Error::custom(format_args!("expected format {FORMAT}, got {format}")));
        }
        let is_named = |map: &&&Map| matches!(&device, Value::Text(name) if name.eq_ignore_ascii_case(map.name()));
        let map = MAPS.iter().find(is_named).ok_or_else(|| de::Error::custom(format_args!("no device is {device}")))?;
        Self::from_values(map, &values).map_err(|errors| {
            let lines: Vec<_> = errors.iter().map(|(index, error)| format!("{}: {error}", values[*index].0)).collect();
            de::Error::custom(lines.join("; "))
        })
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Node::deserialize(deserializer)? {
            Node::Value(value) => Ok(value),
            Node::Group(_) => Err(de::Error::custom("expected a value, got a table with other keys than `raw`")),
        }
    }
}

fn flatten(prefix: &str, members: Vec<(String, Node)>, values: &mut Vec<(String, Value)>) {
    for (key, node) in members {
        match node {
            Node::Value(value) => values.push((format!("{prefix}{key}"), value)),
            Node::Group(members) => flatten(&format!("{prefix}{key}."), members, values),
        }
    }
}

enum Node {
    Value(Value),
    Group(Vec<(String, Node)>),
}

impl<'de> Deserialize<'de> for Node {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NodeVisitor)
    }
}

struct NodeVisitor;

impl<'de> de::Visitor<'de> for NodeVisitor {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a switch, a number, a text, a list or a table")
    }

    fn visit_bool<E: de::Error>(self, on: bool) -> Result<Node, E> {
        Ok(Node::Value(Value::Switch(on)))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Node, E> {
        Ok(Node::Value(Value::Integer(number)))
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Node, E> {
        Ok(Node::Value(number.try_into().map_or(Value::Float(number as f64), Value::Integer)))
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Node, E> {
        Ok(Node::Value(Value::Float(number)))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Node, E> {
        Ok(Node::Value(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Node, A::Error> {
        let items: Result<_, _> = core::iter::from_fn(|| items.next_element().transpose()).collect();
        Ok(Node::Value(Value::List(items?)))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Node, A::Error> {
        let members: Result<Vec<(String, Node)>, _> =
            core::iter::from_fn(|| members.next_entry().transpose()).collect();
        let members = members?;
        Ok(match members.as_slice() {
            [(key, Node::Value(value))] if key.eq_ignore_ascii_case("raw") => Node::Value(value.clone().raw()),
            _ => Node::Group(members),
        })
    }
}
