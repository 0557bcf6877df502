//! What would surprise an engineer in a set of settings.

#[cfg(feature = "cm4810")]
mod cm4810;
mod logic;
mod mk11;
mod mk22;
mod mk32;
#[cfg(feature = "vib8")]
mod vib8;

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use vibrobit_regs::{Device, Encoding, Image, ReadWrite, Register};

use super::{Field, Settings, Value, bytecode, encode};

/// How much a [`Finding`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// It works, but is probably not what was meant.
    Warning,
    /// Something that is switched on cannot work.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

/// One surprise. Displays as the register's name and the message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    severity: Severity,
    field: Field,
    message: String,
}

impl Finding {
    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// The register to look at first.
    pub fn field(&self) -> Field {
        self.field
    }

    /// What is wrong, and what follows from it.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.field, self.message)
    }
}

/// Looks for settings that a module takes, but that would not protect as intended. Errors come first.
///
/// Registers that `settings` lack count as after a cold start. Calibration belongs to a board, so it is judged only
/// where `settings` have some.
pub fn check(settings: &Settings) -> Vec<Finding> {
    let mut report = Report { settings, findings: Vec::new() };
    for (field, bytes) in settings.iter().filter(|(field, _)| field.entry().role().is_setting()) {
        report.forbidden_value(field, bytes);
    }
    report.device(mk11::check);
    report.device(mk22::check);
    report.device(mk32::check);
    #[cfg(feature = "vib8")]
    report.device(vib8::check);
    #[cfg(feature = "cm4810")]
    cm4810::check(&mut report);
    report.findings.sort_by_key(|finding| (core::cmp::Reverse(finding.severity), finding.field));
    // The setpoints of an MK11 channel share one hysteresis.
    report.findings.dedup();
    report.findings
}

type Setting<D, E> = Register<D, E, ReadWrite>;

struct Report<'a> {
    /// What was given, without the defaults.
    settings: &'a Settings,
    findings: Vec<Finding>,
}

impl Report<'_> {
    fn error(&mut self, field: impl Into<Field>, message: impl Into<String>) {
        self.findings.push(Finding { severity: Severity::Error, field: field.into(), message: message.into() });
    }

    fn warning(&mut self, field: impl Into<Field>, message: impl Into<String>) {
        self.findings.push(Finding { severity: Severity::Warning, field: field.into(), message: message.into() });
    }

    /// Runs `check` if the settings are those of `D`.
    fn device<D: Device>(&mut self, check: fn(&mut Self, &Image<D>)) {
        if self.settings.map() != D::MAP {
            return;
        }
        let mut stored = self.settings.clone();
        stored.retain(|field, _| field.is_stored());
        let mut image = Image::new();
        if stored.apply_to(&mut image).is_ok() {
            check(self, &image);
        }
    }

    fn forbidden_value(&mut self, field: Field, bytes: &[u8]) {
        if bytecode::is_bytecode(field.meaning()) {
            if let Err(error) = bytecode::text(field, &bytecode::words(field, bytes)) {
                self.error(field, format!("is not valid: {error}"));
            }
            return;
        }
        for (scalar, bytes) in field.scalars().zip(bytes.chunks(field.bytes() / field.scalars().count())) {
            if let Err(error) = encode::encode(scalar, &Value::plain(scalar, bytes)) {
                self.warning(scalar, format!("holds a value that the manual does not allow: {error}"));
            }
        }
    }

    /// A setpoint's level and hysteresis, against the range of its value where that is known.
    fn level(&mut self, level: (Field, f32), hysteresis: (Field, f32), range: Option<[f32; 2]>) {
        // A range may run backwards, as for a gap that grows while the current falls.
        let range = range.map(|[from, to]| (from.min(to), from.max(to)));
        if let Some((min, max)) = range.filter(|&(min, max)| !(min..=max).contains(&level.1)) {
            self.error(level.0, format!("{} is outside the measuring range, {min} to {max}", level.1));
        }
        if hysteresis.1 <= 0.0 {
            self.warning(hysteresis.0, format!("is {}, so the flag will chatter around its level", hysteresis.1));
        } else if range.is_some_and(|(min, max)| min < max && hysteresis.1 >= max - min) {
            self.warning(hysteresis.0, "is as wide as the measuring range, so the flag will never clear");
        }
    }

    /// The two codes of a two-point calibration, if the settings have either.
    fn calibration<D: Device, E: Encoding>(&mut self, image: &Image<D>, what: &str, [low, high]: [Setting<D, E>; 2]) {
        if image.get(low) == image.get(high) && self.settings.get(low).or(self.settings.get(high)).is_some() {
            self.error(high, format!("equals {}, so {what} is not calibrated", Field::from(low)));
        }
    }

    /// The two ends of a range, which it gives back if they differ.
    fn range<D: Device>(&mut self, image: &Image<D>, [from, to]: [Setting<D, f32>; 2]) -> Option<[f32; 2]> {
        if image.get(from) == image.get(to) {
            self.error(to, format!("equals {}, so the range is empty", Field::from(from)));
            return None;
        }
        Some([image.get(from), image.get(to)])
    }

    /// The limits of a sensor test, and whether each is checked.
    fn sensor_test<D: Device>(&mut self, image: &Image<D>, checked: [bool; 2], [low, high]: [Setting<D, f32>; 2]) {
        if checked[1] && image.get(high) <= if checked[0] { image.get(low) } else { 0.0 } {
            self.error(high, format!("{} mA leaves no current at which the sensor counts as sound", image.get(high)));
        }
    }

    /// The size of a linearization table, and the currents of all its rows.
    fn table<D: Device>(
        &mut self,
        image: &Image<D>,
        size: (Field, usize),
        rows: impl Iterator<Item = Setting<D, f32>>,
    ) {
        if size.1 < 2 {
            self.error(size.0, format!("is {}, and a table needs at least 2 points", size.1));
        }
        let currents: Vec<_> = rows.take(size.1).collect();
        if let Some(&[before, current]) = currents.windows(2).find(|pair| image.get(pair[1]) <= image.get(pair[0])) {
            self.error(current, format!("is not above {}, and the currents must rise", Field::from(before)));
        }
    }
}

/// A register and its value.
fn held<D: Device, E: Encoding>(image: &Image<D>, register: Setting<D, E>) -> (Field, E::Value) {
    (register.into(), image.get(register))
}

/// The error is a reason to put in a finding.
fn on<D: Device, E: Encoding<Value = bool>>(image: &Image<D>, switch: Setting<D, E>) -> Result<(), String> {
    if image.get(switch) { Ok(()) } else { Err(is_off(switch)) }
}

fn is_off(register: impl Into<Field>) -> String {
    format!("{} is off", register.into())
}
