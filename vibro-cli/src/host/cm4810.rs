//! The X20CM4810 behind the commands, reached through an X20BC0087.

pub(crate) mod physical;

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use miette::{IntoDiagnostic, Report, Result, bail, ensure, miette};
use vibro_devices::cm4810::bc0087::{self, Slot};
use vibro_devices::cm4810::readings::Sensitivity;
use vibro_devices::cm4810::{Error, blocking, setup::Setup};
use vibro_devices::driver::Plan;
use vibro_devices::settings::{Field, Settings};
use vibrobit_regs::cm4810::{Band, Channel, Cm4810, MinFrequency, Status};
use vibrobit_regs::{Address, Device};
use vibrobit_rtu::link::Link as _;
use vibrobit_rtu::{Dialect, Unit};

use self::physical::{Measured, Physical};
use super::panel::{Gauge, Lamp, Panel};
use super::{Capture, Host, Manner, Reading, change};
use crate::link::Link;
use crate::output::{self, Usage};

/// The module has no commands, and the bus controller's acyclic access no way to its buffers.
pub(super) const COMMANDS: &[(&str, &str)] = &[];
pub(super) const CAPTURE_KINDS: &[&str] = &[];

const FROZEN: &str = "the values are frozen by a lock, and may be old";
const OLD_COUNTS: &str = "A changed band or analog input may show counts of its old settings until it has measured anew, \
    and in its minimum and maximum until two updates of them.";

type Driver = blocking::Driver<Slot<Link>>;
type DriverError = Error<bc0087::Error<std::io::Error>>;

#[derive(Debug, clap::Args)]
#[group(id = "cm4810")]
#[command(next_help_heading = "X20CM4810")]
pub(super) struct Args {
    /// The module's place behind the X20BC0087, counted from 0
    #[arg(long, value_name = "N", default_value_t = 0)]
    slot: u8,
    /// The sensitivity of all sensors, or of each of the four
    #[arg(long, value_name = "MV_PER_G[,..]", default_value = "100", value_parser = sensitivities)]
    sensitivity: [Sensitivity; Channel::COUNT],
}

fn sensitivities(text: &str) -> Result<[Sensitivity; Channel::COUNT], &'static str> {
    let parse = |number: &str| number.trim().parse().ok().and_then(Sensitivity::from_mv_per_g);
    match text.split(',').map(parse).collect::<Option<Vec<_>>>().as_deref() {
        Some(&[all]) => Ok([all; Channel::COUNT]),
        Some(&[a, b, c, d]) => Ok([a, b, c, d]),
        _ => Err("expected one number above 0, or four with commas between them"),
    }
}

pub(super) fn open(link: Link, unit: Unit, args: &Args) -> Result<Box<dyn Host>> {
    ensure!(
        link.dialect() == Dialect::MODBUS,
        Usage("an X20BC0087 speaks plain Modbus, with a word order of its own".into())
    );
    let driver = Driver::new(Slot::new(link, unit, args.slot));
    Ok(Box::new(Module { driver, sensors: args.sensitivity, warned: HashSet::new() }))
}

/// The bytes of a register that holds `word`.
pub(crate) fn bytes(field: Field, word: u32) -> Vec<u8> {
    word.to_le_bytes().into_iter().take(field.bytes()).collect()
}

fn word(bytes: &[u8]) -> u32 {
    bytes.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte))
}

/// Whether `field` is part of a Flatstream frame, which means nothing outside its bus cycle.
fn is_frame(field: Field) -> bool {
    field.entry().group().ends_with("_stream") && !field.entry().role().is_setting()
}

/// The settings on which the meaning of a count depends.
fn settings_behind(measured: Measured) -> Vec<Field> {
    use vibrobit_regs::cm4810::Item::Band;
    match measured {
        Measured::Analog(channel) => {
            vec![Cm4810.analog_scale().into(), Cm4810.analog_config().into(), channel.analog_samples().into()]
        }
        Measured::Value(Band(band)) | Measured::Minimum(Band(band)) | Measured::Maximum(Band(band)) => {
            vec![band.config().into()]
        }
        _ => Vec::new(),
    }
}

struct Module {
    driver: Driver,
    sensors: [Sensitivity; Channel::COUNT],
    warned: HashSet<String>,
}

impl Module {
    fn warn_once(&mut self, text: String) {
        if self.warned.insert(text.clone()) {
            output::warning(text);
        }
    }

    /// The registers as the module shows them, which for a setting is its echo.
    fn echoes(&mut self, fields: &[Field]) -> Result<Settings> {
        let mut settings = Settings::new(Cm4810::MAP);
        for &field in fields {
            let address = field.entry().read_address().filter(|_| !is_frame(field));
            let word =
                self.read_word(address.ok_or_else(|| miette!("`{field}` belongs to the cyclic process image"))?)?;
            settings.set_bytes(field, &bytes(field, word)).into_diagnostic()?;
        }
        Ok(settings)
    }

    /// Runs a procedure, and adds the link's advice to its error.
    fn run<T>(&mut self, procedure: impl FnOnce(&mut Driver) -> Result<T, DriverError>) -> Result<T> {
        procedure(&mut self.driver).map_err(|error| match error {
            Error::Bus(wrong @ bc0087::Error::WrongModule { .. }) => {
                miette!(help = "name its place with --slot", "{wrong}")
            }
            _ => self.driver.bus_mut().link_mut().explain(Report::from_err(error)),
        })
    }

    fn read_word(&mut self, address: Address) -> Result<u32> {
        self.run(|driver| driver.read_word(address))
    }

    /// Each of `measured`, and the status that goes with them.
    fn measure(&mut self, measured: &[Measured]) -> Result<(Vec<Physical>, Status)> {
        let mut fields: Vec<Field> = measured.iter().copied().flat_map(settings_behind).collect();
        fields.push(Cm4810.sensor_config().into());
        fields.sort();
        fields.dedup();
        let mut setup = Setup::new();
        setup.overlay(&self.read(&fields)?).into_diagnostic()?;
        if setup.function_model().streams() && measured.iter().any(|it| matches!(it, Measured::Value(_))) {
            bail!(DriverError::Streaming);
        }
        let read = |module: &mut Self, status| -> Result<Vec<_>> {
            let context = (&setup, status, module.sensors);
            measured.iter().map(|measured| measured.read(context, |address| module.read_word(address))).collect()
        };
        let before = self.run(|driver| driver.read(Cm4810.status()))?;
        let values = read(self, before)?;
        let broken_wires = Channel::all().map(Status::broken_wire).collect();
        let status = before | self.run(|driver| driver.read(Cm4810.status()))? & broken_wires;
        Ok((if status == before { values } else { read(self, status)? }, status))
    }

    fn write(&mut self, field: Field, bytes: &[u8]) -> Result<()> {
        self.run(|driver| driver.write_entry(field.entry(), word(bytes)))
    }
}

/// Refuses what cannot be written, before anything is.
fn check(settings: &Settings, manner: Manner) -> Result<()> {
    ensure!(!manner.no_block, Usage("--no-block is for the Vibrobit modules".into()));
    for (field, _) in settings.iter() {
        ensure!(!is_frame(field), "`{field}` belongs to the cyclic process image");
    }
    let mut stored = settings.clone();
    stored.retain(|field, _| field.entry().role().is_setting());
    Setup::new().overlay(&stored).into_diagnostic()
}

impl Host for Module {
    fn read(&mut self, fields: &[Field]) -> Result<Settings> {
        let mut settings = self.echoes(fields)?;
        for limits in [Cm4810.min_frequency_raw(), Cm4810.min_frequency_envelope()] {
            let Some(mut echo) = settings.get(limits) else { continue };
            for channel in Channel::all() {
                if echo.get(channel) == MinFrequency::Limited {
                    // "Limited" cannot be written, and a back-up must be.
                    echo = echo.with(channel, MinFrequency::HalfHz);
                    self.warn_once(format!(
                        "the module hides {} of {channel}, which its range limits: 0.5hz stands in for it",
                        Field::from(limits)
                    ));
                }
            }
            settings.set(limits, echo).into_diagnostic()?;
        }
        Ok(settings)
    }

    /// An echo of "limited" equals no value that can be written, so such a setting always is.
    fn replaced(&mut self, plan: &Plan) -> Result<Settings> {
        self.echoes(&Plan::fields(plan.wanted()))
    }

    fn readings(&mut self, fields: &[Field]) -> Result<Vec<Reading>> {
        // A glob may sweep up frames; asked for alone, they are an error.
        let are_all_frames = fields.iter().copied().all(is_frame);
        let fields: Vec<Field> = fields.iter().copied().filter(|&field| are_all_frames || !is_frame(field)).collect();
        let (measured, plain): (Vec<Field>, Vec<Field>) =
            fields.iter().partition(|&&field| Measured::of(field).is_some());
        let kinds: Vec<Measured> = measured.into_iter().filter_map(Measured::of).collect();
        let (values, status) = if kinds.is_empty() { Default::default() } else { self.measure(&kinds)? };
        if status.contains(Status::LOCKED) && kinds.iter().any(|it| matches!(it, Measured::Value(_))) {
            self.warn_once(FROZEN.into());
        }
        let mut values = values.into_iter();
        let plain = self.read(&plain)?;
        let reading = |&field| match plain.bytes(field) {
            Some(bytes) => Some(Reading::new(field, bytes)),
            None => Some(values.next()?.into_reading(field)),
        };
        Ok(fields.iter().filter_map(reading).collect())
    }

    fn rehearse(&mut self, plan: &Plan, manner: Manner) -> Result<Vec<String>> {
        check(plan.wanted(), manner)?;
        Ok(vec!["A channel whose range or high-pass changes reports 0 until it has measured anew.".into()])
    }

    fn apply(&mut self, settings: &Settings, manner: Manner, interrupt: &AtomicBool) -> Result<Vec<String>> {
        check(settings, manner)?;
        let fields = Plan::fields(settings);
        let (echoes, before) = (self.echoes(&fields)?, self.read(&fields)?);
        // The table's order is one that the module accepts.
        let wanted = Field::all(Cm4810::MAP).filter_map(|field| Some((field, settings.bytes(field)?)));
        let changes: Vec<_> =
            wanted.filter(|&(field, bytes)| manner.force || echoes.bytes(field) != Some(bytes)).collect();
        for (index, &(field, bytes)) in changes.iter().enumerate() {
            let outcome =
                if interrupt.load(Ordering::Relaxed) { Err(miette!("interrupted")) } else { self.write(field, bytes) };
            if let Err(error) = outcome {
                let mut touched =
                    changes[..=index].iter().filter_map(|&(field, _)| Some((field, before.bytes(field)?)));
                return Err(error.wrap_err(match touched.try_for_each(|(field, bytes)| self.write(field, bytes)) {
                    Ok(()) => format!("cannot write {field}, so the settings before it were put back"),
                    Err(_) => format!(
                        "cannot write {field}, nor put back the settings before it: compare with `vibro config diff`"
                    ),
                }));
            }
        }
        let count = change::counted(changes.len(), "register");
        let wrote = format!(
            "Wrote {count}. The module stores nothing: a power cycle brings back the bus controller's settings."
        );
        let scaled = Band::all().map(|band| Measured::Value(band.into())).chain(Channel::all().map(Measured::Analog));
        let rescales = scaled.flat_map(settings_behind).any(|field| changes.iter().any(|change| change.0 == field));
        Ok([wrote].into_iter().chain(rescales.then(|| OLD_COUNTS.into())).collect())
    }

    fn command(&mut self, name: &str) -> Result<Vec<String>> {
        bail!("the X20CM4810 has no command `{name}`")
    }

    fn capture(&mut self, _: u8, _: &str) -> Result<Capture> {
        bail!("the X20CM4810 sends its buffers only through the cyclic process image")
    }

    fn panel(&mut self) -> Result<Panel> {
        let shown =
            |channel: Channel| [channel.iso10816(), channel.rms_raw(), channel.rms_acc_envelope()].map(Field::from);
        let fields: Vec<Field> = Channel::all().flat_map(shown).collect();
        let (values, status) = self.measure(&fields.iter().copied().filter_map(Measured::of).collect::<Vec<_>>())?;
        let gauge = |(field, Physical { value, unit }): (&Field, _)| Gauge {
            name: field.name(),
            description: String::new(),
            value: value.unwrap_or(f32::NAN),
            unit: unit.unwrap_or_default().into(),
            range: 0.0..=0.0,
            marks: Vec::new(),
            faults: value.err().map(|error| physical::fault(error).into()).into_iter().collect(),
        };
        let is_lit = status.contains(Status::LOCKED);
        let (lamps, warnings) =
            (vec![Lamp { name: "locked".into(), is_lit }], Vec::from_iter(is_lit.then(|| FROZEN.into())));
        Ok(Panel { gauges: fields.iter().zip(values).map(gauge).collect(), lamps, warnings })
    }

    fn cycle(&self) -> Duration {
        Duration::from_millis(300)
    }
}
