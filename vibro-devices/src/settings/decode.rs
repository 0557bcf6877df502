//! Bytes to values.

use alloc::format;
use alloc::string::ToString;
use alloc::vec::Vec;
use core::net::Ipv4Addr;

use vibrobit_regs::Address;
use vibrobit_regs::table::{Label, Meaning, Scalar};

use super::{Field, Value, bytecode, charset, encode};

pub(super) fn plain(field: Field, bytes: &[u8]) -> Value {
    match field.scalar() {
        Scalar::Text => text(field, bytes.split(|&byte| byte == 0).next().unwrap_or_default()),
        _ if field.is_array() => each_element(field, bytes, plain),
        Scalar::F32 => f32::from_bits(bits(bytes)).into(),
        Scalar::I16 => Value::Integer((bits(bytes) as i16).into()),
        Scalar::I32 => Value::Integer((bits(bytes) as i32).into()),
        _ => Value::Integer(bits(bytes).into()),
    }
}

/// Each readable form is proved by encoding it again, so no odd byte can be lost.
pub(super) fn exact(field: Field, bytes: &[u8]) -> Value {
    let proved = |value: Value| encode::encode(field, &value).is_ok_and(|again| again == bytes).then_some(value);
    if bytecode::is_bytecode(field.meaning()) {
        let words = bytecode::words(field, bytes);
        let text = bytecode::text(field, &words).ok().flatten();
        text.map(Value::Text).and_then(proved).unwrap_or_else(|| integers(without_padding(&words)))
    } else if field.scalar() == Scalar::Text {
        let all = without_padding(bytes);
        let readable = proved(plain(field, bytes)).or_else(|| proved(text(field, all).raw()));
        readable.unwrap_or_else(|| integers(all).raw())
    } else if field.is_array() {
        each_element(field, bytes, exact)
    } else {
        let readable = named(field, bits(bytes)).and_then(proved).or_else(|| proved(plain(field, bytes)));
        let number = readable.or_else(|| proved(plain(field, bytes).raw()));
        number.unwrap_or_else(|| Value::Text(format!("{:#010X}", bits(bytes))).raw())
    }
}

/// A little-endian number of up to four bytes.
pub(super) fn bits(bytes: &[u8]) -> u32 {
    bytes.iter().take(4).rev().fold(0, |bits, &byte| bits << 8 | u32::from(byte))
}

fn named(field: Field, bits: u32) -> Option<Value> {
    match field.meaning() {
        Meaning::Switch => Some(Value::Switch(bits != 0)),
        Meaning::Code(labels) => labels.iter().find(|label| label.matches(bits)).map(|label| label.name().into()),
        Meaning::Flags(labels) => Some(flags(labels, bits)),
        Meaning::Parameter => Field::parameter(field.map(), Address(bits as u16)).map(|it| Value::Text(it.name())),
        Meaning::Ipv4 => Some(Value::Text(Ipv4Addr::from(bits.to_le_bytes()).to_string())),
        _ => None,
    }
}

/// The names of the flags that are set, then the bits that have none as a number.
fn flags(labels: &[Label], bits: u32) -> Value {
    let set = labels.iter().filter(|label| label.matches(bits));
    let nameless = set.clone().fold(bits, |rest, label| rest & !label.value());
    let nameless = (nameless != 0).then_some(Value::Integer(nameless.into()));
    Value::List(set.map(|label| label.name().into()).chain(nameless).collect())
}

fn text(field: Field, bytes: &[u8]) -> Value {
    Value::Text(charset::decode(field.map().charset(), bytes))
}

fn each_element(array: Field, bytes: &[u8], decode: fn(Field, &[u8]) -> Value) -> Value {
    let elements = array.elements().zip(bytes.chunks(array.scalar().bytes()));
    Value::List(elements.map(|(element, bytes)| decode(element, bytes)).collect())
}

fn integers<T: Copy + Into<i64>>(numbers: &[T]) -> Value {
    Value::List(numbers.iter().map(|&number| Value::Integer(number.into())).collect::<Vec<_>>())
}

fn without_padding<T: Default + PartialEq>(items: &[T]) -> &[T] {
    &items[..items.iter().rposition(|item| *item != T::default()).map_or(0, |last| last + 1)]
}
