//! The front panels of the three modules, from their registers.

use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use miette::{IntoDiagnostic, Result};
use vibro_devices::settings::Field;
use vibrobit_regs::mk11::{self, Mk11};
use vibrobit_regs::mk22::{self, Mk22};
use vibrobit_regs::mk32::{self, Mk32};
use vibrobit_regs::table::{Label, Meaning, Role};
use vibrobit_regs::vibrobit::SetpointMode;
use vibrobit_regs::{Address, Device, Image};

use super::{Kind, Module};
use crate::host::Host;
use crate::host::panel::{Gauge, Lamp, Mark, Panel};
use crate::values;

/// Settings can be changed through another port, but take too long to read in every cycle.
const SETTINGS_LIFE: Duration = Duration::from_secs(20);
const SHOWN_SETTINGS: &[&str] =
    &["enabled", "mode", "description", "unit", "dc_min", "dc_max", "ac_max", "parameter", "level"];
/// Flags that put a channel's value in doubt.
const FAULTS: &[&str] = &["sensor_low", "sensor_high", "fault", "starting", "testing", "stopped", "no_result"];
const WARNINGS: &[(&str, &str)] = &[
    ("blocked_by_user", "RELAYS BLOCKED"),
    ("blocked_at_startup", "starting: relays blocked"),
    ("load_failed", "settings lost"),
    ("loaded_reserve", "settings from the reserve copy"),
    ("rule_fault", "invalid rule"),
    ("storage_fault", "EEPROM fault"),
    ("ram_fault", "RAM fault"),
    ("adc_fault", "ADC fault"),
    ("identity_fault", "identification damaged"),
    ("all_channels_off", "all channels off"),
    ("calibrating", "calibration mode"),
];

/// The registers that the panel shows, as they were last read.
pub(in crate::host) struct Seen<D: Device> {
    image: Box<Image<D>>,
    polled: Vec<Field>,
    settings_read_at: Option<Instant>,
}

impl<D: Kind> Module<D> {
    pub(super) fn read_panel(&mut self) -> Result<Panel> {
        // After a lost link it may be another module.
        let read_at = self.seen.settings_read_at.take().filter(|at| at.elapsed() < SETTINGS_LIFE);
        if read_at.is_none() {
            let is_shown = |field: &Field| {
                field.entry().role() == Role::Setting && SHOWN_SETTINGS.contains(&field.entry().member())
            };
            let settings = self.read(&Field::all(D::MAP).filter(is_shown).collect::<Vec<_>>())?;
            settings.apply_to(&mut self.seen.image).into_diagnostic()?;
            let parameters = settings.iter().filter(|(field, _)| field.meaning() == Meaning::Parameter);
            let watched = parameters.filter_map(|(_, bytes)| bytes.first_chunk().copied().map(u16::from_le_bytes));
            let results = Field::all(D::MAP).filter(|field| field.entry().role() == Role::Result);
            self.seen.polled = results.chain(watched.filter_map(|at| Field::parameter(D::MAP, Address(at)))).collect();
        }
        self.read(&self.seen.polled.clone())?.apply_to(&mut self.seen.image).into_diagnostic()?;
        self.seen.settings_read_at = read_at.or_else(|| Some(Instant::now()));
        Ok(Panel { gauges: D::gauges(&self.seen), lamps: self.seen.lamps(), warnings: self.seen.warnings() })
    }
}

impl<D: Device> Seen<D> {
    pub(super) fn new() -> Self {
        Self { image: Box::default(), polled: Vec::new(), settings_read_at: None }
    }

    fn bytes(&self, field: Field) -> &[u8] {
        self.image.bytes(field.address(), field.bytes()).unwrap_or_default()
    }

    fn text(&self, field: impl Into<Field>) -> String {
        let field = field.into();
        values::json(field, self.bytes(field)).as_str().unwrap_or_default().into()
    }

    /// Each flag of `field`, and whether it is set.
    fn flags(&self, field: Field) -> impl Iterator<Item = (&'static str, bool)> + use<D> {
        let labels: &[Label] = if let Meaning::Flags(labels) = field.meaning() { labels } else { &[] };
        let raw = self.bytes(field).iter().rfold(0, |raw, &byte| raw << 8 | u32::from(byte));
        labels.iter().map(move |label| (label.name(), label.matches(raw)))
    }

    fn flags_of(&self, name: &str) -> impl Iterator<Item = (&'static str, bool)> {
        self.polled.iter().filter(move |field| field.entry().name() == name).flat_map(|&field| self.flags(field))
    }

    fn lamps(&self) -> Vec<Lamp> {
        let lamp = |(name, is_lit): (&str, bool)| Lamp { name: name.replace("output", "").replace("_led", ""), is_lit };
        self.flags_of("outputs").map(lamp).collect()
    }

    fn warnings(&self) -> Vec<String> {
        let is_set =
            |name| self.flags_of("status").chain(self.flags_of("extra_status")).any(|flag| flag == (name, true));
        WARNINGS.iter().filter(|(flag, _)| is_set(flag)).map(|&(_, warning)| warning.into()).collect()
    }

    /// A gauge with no description, unit or marks.
    fn gauge(&self, name: String, value: Field, range: RangeInclusive<f32>, status: Option<Field>) -> Gauge {
        let flags = status.into_iter().flat_map(|status| self.flags(status));
        Gauge {
            name,
            description: String::new(),
            value: self.bytes(value).first_chunk().map_or(f32::NAN, |bytes| f32::from_le_bytes(*bytes)),
            unit: value.entry().unit().unwrap_or_default().into(),
            range,
            marks: Vec::new(),
            faults: flags.filter(|(name, is_set)| *is_set && FAULTS.contains(name)).map(|flag| flag.0.into()).collect(),
        }
    }
}

fn mark(mode: SetpointMode, level: f32, is_tripped: bool) -> Option<Mark> {
    (mode != SetpointMode::Off).then_some(Mark { level, is_tripped })
}

impl Seen<Mk11> {
    pub(super) fn gauges(&self) -> Vec<Gauge> {
        let image = &self.image;
        let is_ch2_off = image.get(Mk11.extra_status()).contains(mk11::ExtraStatus::CH2_OFF);
        let gauge = |channel: mk11::Channel| {
            let tripped = image.get(channel.status()).bits() / mk11::ChannelStatus::SETPOINT1.bits();
            let marks = mk11::Setpoint::all(channel).filter_map(|setpoint| {
                mark(image.get(setpoint.mode()), image.get(setpoint.level()), tripped >> setpoint.index() & 1 == 1)
            });
            let range = image.get(channel.dc_min())..=image.get(channel.dc_max());
            let bare =
                self.gauge(channel.to_string(), channel.main_value().into(), range, Some(channel.status().into()));
            Gauge { unit: self.text(channel.unit()), marks: marks.collect(), ..bare }
        };
        mk11::Channel::all().filter(|&channel| channel == mk11::CH1 || !is_ch2_off).map(gauge).collect()
    }
}

impl Seen<Mk22> {
    pub(super) fn gauges(&self) -> Vec<Gauge> {
        let image = &self.image;
        let gauge = |channel: mk22::Channel| {
            let tripped = image.get(channel.status()).bits() / mk22::ChannelStatus::SETPOINT1.bits();
            let marks = mk22::Setpoint::all(channel).filter_map(|setpoint| {
                mark(image.get(setpoint.mode()), image.get(setpoint.level()), tripped >> setpoint.index() & 1 == 1)
            });
            let is_dc = [
                image.get(mk22::Ch1.mode()) == mk22::Ch1Mode::Dc,
                image.get(mk22::Ch2.mode()) == mk22::Ch2Mode::Dc,
                image.get(mk22::Ch3.mode()) == mk22::Ch3Mode::Dc,
                image.get(mk22::Ch4.mode()) == mk22::Ch4Mode::Dc,
            ][channel.index()];
            let range = if is_dc { image.get(channel.dc_min())..=image.get(channel.dc_max()) } else { 0.0..=0.0 };
            let bare =
                self.gauge(channel.to_string(), channel.main_value().into(), range, Some(channel.status().into()));
            let (description, unit) = (self.text(channel.description()), self.text(channel.unit()));
            Gauge { description, unit, marks: marks.collect(), ..bare }
        };
        let is_on = |channel: &mk22::Channel| !image.get(channel.status()).contains(mk22::ChannelStatus::OFF);
        mk22::Channel::all().filter(is_on).map(gauge).collect()
    }
}

impl Seen<Mk32> {
    /// The channels and tachometers that are on, then whatever else a setpoint watches.
    pub(super) fn gauges(&self) -> Vec<Gauge> {
        let image = &self.image;
        let mut gauges = Vec::new();
        for channel in mk32::Channel::all() {
            let status = image.get(channel.status());
            let range = match status.mode() {
                mk32::ChannelMode::Dc => image.get(channel.dc_min())..=image.get(channel.dc_max()),
                mk32::ChannelMode::Speed => 0.0..=0.0,
                _ => 0.0..=image.get(channel.ac_max()),
            };
            let bare =
                self.gauge(channel.to_string(), channel.main_value().into(), range, Some(channel.status().into()));
            let gauge =
                Gauge { description: self.text(channel.description()), unit: self.text(channel.unit()), ..bare };
            gauges
                .extend(status.contains(mk32::ChannelStatus::ENABLED).then(|| (channel.main_value().address(), gauge)));
        }
        for tacho in mk32::Tacho::all().filter(|tacho| image.get(tacho.status()).contains(mk32::TachoStatus::ENABLED)) {
            let gauge = self.gauge(tacho.to_string(), tacho.speed().into(), 0.0..=0.0, Some(tacho.status().into()));
            gauges.push((tacho.speed().address(), gauge));
        }
        for setpoint in mk32::Setpoint::all() {
            let is_tripped = image.get(Mk32.setpoints()).contains(setpoint.into());
            let Some(mark) = mark(image.get(setpoint.mode()), image.get(setpoint.level()), is_tripped) else {
                continue;
            };
            let address = image.get(setpoint.parameter());
            if let Some((_, gauge)) = gauges.iter_mut().find(|(at, _)| *at == address) {
                gauge.marks.push(mark);
            } else if let Some(field) = Field::parameter(Mk32::MAP, address) {
                let owner = mk32::Channel::all().find(|channel| field.name().starts_with(&format!("{channel}.")));
                let bare = self.gauge(field.name(), field, 0.0..=0.0, owner.map(|channel| channel.status().into()));
                gauges.push((address, Gauge { marks: vec![mark], ..bare }));
            }
        }
        gauges.into_iter().map(|(_, gauge)| gauge).collect()
    }
}
