//! A module at the far end of a link, whatever its kind.

pub(crate) mod change;
pub(crate) mod cm4810;
pub(crate) mod dialogue;
pub(crate) mod panel;
pub(crate) mod vib8;
mod vibrobit;

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use miette::{Result, bail};
use vibro_devices::driver::Plan;
use vibro_devices::settings::{Field, Settings};
use vibrobit_regs::table::{Map, Role};
use vibrobit_regs::{Device as _, cm4810::Cm4810, mk11::Mk11, mk22::Mk22, mk32::Mk32, vib8::Vib8};

use self::panel::Panel;
pub(crate) use self::vibrobit::calibrate::Calibration;
use crate::device::Device;
use crate::output::Usage;
use crate::{link, values};

/// What the commands need of a device. Its errors carry the link's advice; its notes are sentences for stderr.
pub(crate) trait Host: Send {
    /// The bytes of `fields`, each of which has a read address.
    fn read(&mut self, fields: &[Field]) -> Result<Settings>;

    /// `fields` as `read` and `watch` show them.
    fn readings(&mut self, fields: &[Field]) -> Result<Vec<Reading>> {
        let settings = self.read(fields)?;
        Ok(fields.iter().filter_map(|&field| Some(Reading::new(field, settings.bytes(field)?))).collect())
    }

    /// What `plan` is to be compared with, where [`read`](Self::read) does not tell all that a write would replace.
    fn replaced(&mut self, plan: &Plan) -> Result<Settings> {
        Ok(plan.current().clone())
    }

    /// Notes on what applying `plan` does besides changing values, or why it cannot be done. It changes nothing.
    fn rehearse(&mut self, plan: &Plan, manner: Manner) -> Result<Vec<String>>;

    /// Writes those of `settings` that differ, and returns notes on the outcome. Once `interrupt` is set, it ends as soon
    /// as the module is in a safe state.
    fn apply(&mut self, settings: &Settings, manner: Manner, interrupt: &AtomicBool) -> Result<Vec<String>>;

    /// As [`rehearse`](Self::rehearse), for the command `name`, which is one of [`Device::commands`].
    fn rehearse_command(&mut self, _name: &str) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    /// Sends that command, and returns notes on the outcome.
    fn command(&mut self, name: &str) -> Result<Vec<String>>;

    /// Downloads from `channel`, counted from 1. `kind` is one of [`Device::capture_kinds`].
    fn capture(&mut self, channel: u8, kind: &str) -> Result<Capture>;

    /// Leads the user through a calibration.
    fn calibrate(&mut self, _request: &Calibration) -> Result<()> {
        Err(Usage("only the manuals of the Vibrobit modules give a procedure of calibration".into()).into())
    }

    /// What the front panel shows now. Settings that it needs are best kept between calls.
    fn panel(&mut self) -> Result<Panel>;

    /// How often there are new results.
    fn cycle(&self) -> Duration;
}

/// One register's value.
#[derive(Clone, Debug)]
pub(crate) struct Reading {
    pub(crate) field: Field,
    /// For scripts.
    pub(crate) json: serde_json::Value,
    /// For people, with its unit.
    pub(crate) text: String,
}

impl Reading {
    pub(crate) fn new(field: Field, bytes: &[u8]) -> Self {
        Self { field, json: values::json(field, bytes), text: values::text(field, bytes) }
    }

    /// One object, from name to value.
    pub(crate) fn object(readings: &[Self]) -> serde_json::Value {
        readings.iter().map(|reading| (reading.field.name(), reading.json.clone())).collect()
    }
}

/// How to change settings.
#[derive(Clone, Copy, Debug, Default, clap::Args)]
pub(crate) struct Manner {
    /// Bring the change into force, but do not store it: a reset undoes it
    #[arg(long)]
    pub(crate) no_save: bool,
    /// Keep a Vibrobit module's relays live, on a single-write permission; nothing is recalculated or stored
    #[arg(long, conflicts_with = "no_save")]
    pub(crate) no_block: bool,
    /// Also write and store the values that the module has already
    #[arg(long)]
    pub(crate) force: bool,
}

/// A waveform or a spectrum.
#[derive(Clone, Debug)]
pub(crate) struct Capture {
    pub(crate) values: Vec<f32>,
    pub(crate) axis: Axis,
    /// The unit of the values, which may be text from the module.
    pub(crate) unit: String,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Axis {
    Time {
        rate_hz: f64,
    },
    /// The first line is at 0 Hz.
    Frequency {
        line_hz: f64,
    },
}

/// LINK, and what some devices need besides. It sets a heading in the help, so it comes last among a command's arguments.
#[derive(Debug, clap::Args)]
pub(crate) struct Route {
    #[command(flatten)]
    pub(crate) link: link::Args,
    #[command(flatten)]
    vib8: vib8::Args,
    #[command(flatten)]
    cm4810: cm4810::Args,
}

impl Route {
    pub(crate) fn open(&self, device: Device) -> Result<Box<dyn Host>> {
        let (link, unit) = (self.link.open(device)?, self.link.unit());
        match device {
            Device::Mk11 => Ok(Box::new(vibrobit::Module::<Mk11>::new(link, unit))),
            Device::Mk22 => Ok(Box::new(vibrobit::Module::<Mk22>::new(link, unit))),
            Device::Mk32 => Ok(Box::new(vibrobit::Module::<Mk32>::new(link, unit))),
            Device::Vib8 => vib8::open(link, unit, &self.vib8),
            Device::Cm4810 => cm4810::open(link, unit, &self.cm4810),
        }
    }
}

impl Device {
    pub(crate) fn map(self) -> &'static Map {
        match self {
            Self::Mk11 => Mk11::MAP,
            Self::Mk22 => Mk22::MAP,
            Self::Mk32 => Mk32::MAP,
            Self::Vib8 => Vib8::MAP,
            Self::Cm4810 => Cm4810::MAP,
        }
    }

    /// The name and the description of each control command.
    pub(crate) fn commands(self) -> Vec<(String, &'static str)> {
        let extra = match self {
            Self::Vib8 => vib8::COMMANDS,
            Self::Cm4810 => cm4810::COMMANDS,
            Self::Mk11 | Self::Mk22 | Self::Mk32 => &[],
        };
        let listed = self.map().commands().entries().map(|entry| (entry.name().to_string(), entry.description()));
        listed.chain(extra.iter().map(|&(name, description)| (name.into(), description))).collect()
    }

    /// The values of `capture --kind`. The first is the default.
    pub(crate) fn capture_kinds(self) -> &'static [&'static str] {
        match self {
            Self::Mk11 => &[],
            Self::Mk22 => &["waveform"],
            Self::Mk32 => &["waveform", "short-waveform", "spectrum"],
            Self::Vib8 => vib8::CAPTURE_KINDS,
            Self::Cm4810 => cm4810::CAPTURE_KINDS,
        }
    }

    /// The registers to read for `patterns`; for none, the results. A buffer is read only when it is named.
    pub(crate) fn readable(self, patterns: &[String]) -> Result<Vec<Field>> {
        let is_readable = |field: &Field| field.entry().read_address().is_some();
        let mut fields = Vec::new();
        for pattern in patterns {
            let mut found = values::select(self.map(), &[pattern])?;
            let is_named = found.len() == 1;
            found.retain(|field| is_readable(field) && (is_named || field.entry().role() != Role::Buffer));
            if found.is_empty() {
                bail!("`{}` cannot be read", pattern.escape_debug());
            }
            found.retain(|field| !fields.contains(field));
            fields.extend(found);
        }
        if patterns.is_empty() {
            fields.extend(Field::all(self.map()).filter(|field| field.entry().role() == Role::Result));
            fields.sort();
        }
        Ok(fields)
    }
}
