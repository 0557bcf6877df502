//! Telegrams from the output of `candump`.

use miette::Result;
use vibro_devices::settings::Field;
use vibrobit_rtu::can::{Error, Module, Parameter, Telegram};

use super::log::{Log, Place};
use super::record::{Printer, Record};
use crate::commands::flatstream::parse_hex;
use crate::device::Device;
use crate::output::Usage;

pub(super) fn module(device: Device) -> Result<Module> {
    match device {
        Device::Mk11 => Ok(Module::Mk11),
        Device::Mk22 => Ok(Module::Mk22),
        Device::Mk32 => Ok(Module::Mk32),
        Device::Vib8 | Device::Cm4810 => Err(Usage(format!("{device} has no CAN port")).into()),
    }
}

pub(super) fn explain(mut log: Log, module: Option<Module>, printer: &mut Printer) -> Result<()> {
    while let Some((line, text)) = log.next_line()? {
        let record = match split(&text) {
            Some((label, id, payload)) => tell(Place { line, label }, id, &payload, module),
            None => Record::problem(Place { line, label: text }, &[], "expected ID#DATA, or ID [LENGTH] DATA"),
        };
        printer.print(record)?;
    }
    Ok(())
}

/// The label, the identifier and the payload of `can0 ID#DATA`, of `can0 ID [LENGTH] DATA`, or of bare data.
fn split(text: &str) -> Option<(String, Option<&str>, Vec<u8>)> {
    let words: Vec<&str> = text.split_whitespace().collect();
    let length = |word: &str| word.strip_prefix('[')?.strip_suffix(']')?.parse::<usize>().ok();
    let (at, id, payload) = if let Some(at) = words.iter().position(|word| word.contains('#')) {
        let (id, data) = words[at].split_once('#')?;
        (at, id, parse_hex(if data.starts_with('R') { "" } else { data }).ok()?)
    } else if let Some((after, count)) = words.iter().enumerate().find_map(|(at, word)| Some((at, length(word)?))) {
        let data = if text.ends_with("remote request") { &[] } else { words[after + 1..].get(..count)? };
        (after.checked_sub(1)?, words[after - 1], parse_hex(&data.join(" ")).ok()?)
    } else {
        return Some((String::new(), None, parse_hex(text).ok()?.into()));
    };
    u32::from_str_radix(id, 16).ok().map(|_| (words[..at].join(" "), Some(id), payload.into()))
}

fn tell(place: Place, id: Option<&str>, payload: &[u8], module: Option<Module>) -> Record {
    let mut record = Record::new(place, payload);
    if let Some(id) = id {
        record.set("id", u32::from_str_radix(id, 16).ok());
        record.say(format_args!("id {id}"));
    }
    // The length tells an MK11 from the others, and an MK32 sends a part of what an MK22 does.
    let layout = module.unwrap_or(if payload.len() == 7 { Module::Mk11 } else { Module::Mk22 });
    // candump gives a standard identifier three digits.
    let is_standard = id.is_some_and(|id| id.len() <= 3);
    match if is_standard { Err(Error::FrameKind) } else { Telegram::parse(layout, payload) } {
        Ok(telegram) => describe(&mut record, &telegram, module.is_some()),
        Err(error) => record.fail(&error.to_string()),
    }
    record
}

fn describe(record: &mut Record, telegram: &Telegram, is_module_known: bool) {
    let (channel, value) = (telegram.channel(), telegram.value());
    let (channel_status, module_status) = (telegram.channel_status(), telegram.module_status());
    let member = match telegram.parameter() {
        Parameter::Minimum => "min_value",
        Parameter::Maximum => "max_value",
        Parameter::Additional1 => "extra1",
        Parameter::Additional2 => "extra2",
        _ => "main_value",
    };
    record.set("channel", channel);
    record.set("parameter", member);
    // Through text, so that 0.1 does not become 0.10000000149.
    record.set("value", value.to_string().parse::<f64>().ok());
    record.set("channel_status", channel_status);
    record.set("module_status", module_status);
    record.say(format_args!(
        "ch{channel}.{member} = {value}, channel status {channel_status:04X}, module status {module_status:02X}"
    ));

    let device = match telegram.module() {
        _ if !is_module_known => return,
        Module::Mk11 => Device::Mk11,
        Module::Mk22 => Device::Mk22,
        _ => Device::Mk32,
    };
    // The module's status is left a number: the telegram has only the low byte of that register.
    let images = [(member, value.to_le_bytes()), ("status", u32::from(channel_status).to_le_bytes())];
    for (member, image) in images {
        if let Some(entry) = device.map().find(&format!("ch{channel}.{member}")) {
            let field = Field::new(device.map(), entry);
            record.value(field, &image[..field.bytes()]);
        }
    }
}
