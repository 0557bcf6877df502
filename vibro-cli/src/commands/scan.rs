//! `vibro scan`. It only ever reads.

use std::io;
use std::ops::RangeInclusive;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use miette::{IntoDiagnostic, Report, Result, bail};
use serde::Serialize;
use vibro_devices::driver::blocking::Driver;
use vibrobit_regs::vib8::{Identity, Vib8};
use vibrobit_rtu::blocking;
use vibrobit_rtu::client::{Error, Symptom};
use vibrobit_rtu::link::Link as _;
use vibrobit_rtu::pdu::{Exception, Quantity};
use vibrobit_rtu::{Dialect, Unit};

use crate::link::{self, Link};
use crate::output;

/// The Vibrobit modules' speeds: first theirs after a cold start, then the VIB-8's.
const BAUDS: [u32; 7] = [4800, 115_200, 9600, 19_200, 38_400, 57_600, 230_400];
const SERIAL_TIMEOUT: Duration = Duration::from_millis(100);
const TCP_TIMEOUT: Duration = Duration::from_millis(500);
/// No server on a line has this address, so whatever answers to it ignores addresses.
const RESERVED_UNIT: Unit = Unit::new(248);

#[derive(Debug, clap::Args)]
#[command(after_help = "Without --baud, each speed from 4800 to 230400 is tried until something answers. Here the \
                        defaults are --timeout 100ms (500ms over TCP) and --retries 0.")]
pub(crate) struct Args {
    /// The addresses to try
    #[arg(long, value_name = "FROM-TO", default_value = "1-247", value_parser = range, conflicts_with = "unit")]
    units: RangeInclusive<u8>,
    /// Print a JSON array
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    link: link::Args,
}

fn range(text: &str) -> Result<RangeInclusive<u8>, &'static str> {
    let (from, to) = text.split_once('-').or(text.split_once("..")).unwrap_or((text, text));
    let range = from.parse().ok().zip(to.parse().ok()).map(|(from, to)| from..=to);
    range
        .filter(|range| *range.start() > 0 && !range.is_empty())
        .ok_or("expected addresses from 1 to 255, such as 1-32")
}

#[derive(Debug, Default, Serialize)]
struct Module {
    unit: u8,
    /// It answers to every address, as a TCP server that is no gateway may.
    any_unit: bool,
    baud: Option<u32>,
    dialect: Option<&'static str>,
    model: Option<String>,
    firmware: Option<String>,
    serial_number: Option<String>,
    year: Option<u16>,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let mut settings = args.link.clone();
    settings.timeout.get_or_insert(if settings.is_serial() { SERIAL_TIMEOUT } else { TCP_TIMEOUT });
    settings.retries.get_or_insert(0);
    let other_bauds = if settings.is_serial() && settings.baud.is_none() { &BAUDS[1..] } else { &[] };
    settings.baud.get_or_insert(BAUDS[0]);
    let units = settings.unit.map_or(args.units.clone(), |unit| unit..=unit);

    let mut link = settings.open_for(None)?;
    link.set_dialect(Dialect::MODBUS);
    let mut modules = sweep(&mut link, units.clone())?;
    for &baud in other_bauds {
        if modules.is_empty() {
            link.set_baud(baud)?;
            modules = sweep(&mut link, units.clone())?;
        }
    }

    if args.json {
        output::json(&modules)?;
    } else if !modules.is_empty() {
        output::table(&["unit", "baud", "dialect", "model", "firmware", "number", "year"], modules.iter().map(row))?;
    }
    if modules.is_empty() {
        bail!(
            help = "the usual causes: A and B swapped; a wrong --parity; the modules unpowered, or their ports switched \
                    off, as after a cold start; a --timeout too short",
            "{}: nothing answered at the addresses {} to {}{}",
            link.place(),
            units.start(),
            units.end(),
            if other_bauds.is_empty() { "" } else { ", nor at any lower speed" }
        );
    }
    Ok(())
}

fn row(module: &Module) -> Vec<String> {
    let unit = if module.any_unit { "any".into() } else { module.unit.to_string() };
    let cells = [
        Some(unit),
        module.baud.map(|baud| baud.to_string()),
        module.dialect.map(String::from),
        module.model.clone(),
        module.firmware.clone(),
        module.serial_number.clone(),
        module.year.map(|year| year.to_string()),
    ];
    cells.map(|cell| cell.unwrap_or_else(|| "-".into())).into()
}

fn sweep(link: &mut Link, units: RangeInclusive<u8>) -> Result<Vec<Module>> {
    let style = ProgressStyle::with_template("{msg} {bar:30} {pos}/{len}").into_diagnostic()?;
    let bar = ProgressBar::new(units.len() as u64).with_style(style).with_message(link.place());
    let mut modules = Vec::new();
    for unit in units.map(Unit::new) {
        bar.inc(1);
        let Some(mut module) = probe(link, unit, &bar)? else { continue };
        identify(link, unit, &mut module);
        module.any_unit = link.baud().is_none() && modules.is_empty() && probe(link, RESERVED_UNIT, &bar)?.is_some();
        let is_last = module.any_unit;
        modules.push(module);
        if is_last {
            break;
        }
    }
    bar.finish_and_clear();
    Ok(modules)
}

/// Reads two registers. A refusal proves a server too, and half the data one that speaks VibrobitRTU.
fn probe(link: &mut Link, unit: Unit, bar: &ProgressBar) -> Result<Option<Module>> {
    let outcome: Result<(), Error<io::Error>> =
        blocking::run(link.read_holding(unit, 0, Quantity::registers(2))).map(drop);
    let dialect = match outcome {
        Ok(()) => Some("modbus"),
        Err(Error::Exception {
            exception: Exception::GATEWAY_PATH_UNAVAILABLE | Exception::GATEWAY_TARGET_SILENT,
            ..
        }) => {
            return Ok(None);
        }
        Err(Error::Exception { .. }) => None,
        Err(Error::Timeout { symptom, .. } | Error::WrongReply { symptom, .. })
            if !matches!(symptom, Symptom::Echo | Symptom::NoEcho) =>
        {
            let remark = match symptom {
                Symptom::OtherDialect => return Ok(Some(found(link, unit, Some("vibrobit")))),
                Symptom::Silence => return Ok(None),
                Symptom::OtherUnit(_) => "raise --timeout",
                _ => "a module at another speed or parity, or two with this address?",
            };
            bar.suspend(|| output::warning(format_args!("{}, unit {unit}: {symptom}; {remark}", link.place())));
            return Ok(None);
        }
        Err(error) => return Err(link.explain(Report::from_err(error))),
    };
    Ok(Some(found(link, unit, dialect)))
}

fn found(link: &Link, unit: Unit, dialect: Option<&'static str>) -> Module {
    Module { unit: unit.get(), baud: link.baud(), dialect, ..Module::default() }
}

/// Fills in what the module says of itself, if anything.
fn identify(link: &mut Link, unit: Unit, module: &mut Module) {
    // The three Vibrobit modules share one identifier (MK11 manual, table 12).
    if let Ok(&[0x0B, 0xFF, version_high, version_low, number_high, number_low, year_high, year_low]) =
        blocking::run(link.report_server_id(unit))
    {
        module.model = Some("Vibrobit 300".into());
        module.firmware = Some(u16::from_be_bytes([version_high, version_low]).to_string());
        module.serial_number = Some(u16::from_be_bytes([number_high, number_low]).to_string());
        module.year = Some(u16::from_be_bytes([year_high, year_low]));
    } else if let Ok([name, firmware, serial]) =
        Driver::<Vib8, _>::new(link, unit).read([Identity.name(), Identity.firmware(), Identity.serial()])
        && name.as_bytes() == b"VIB8"
    {
        let text = |text: &[u8]| Some(String::from_utf8_lossy(text).into_owned());
        module.dialect = Some("modbus");
        module.model = Some("L-Card VIB-8".into());
        (module.firmware, module.serial_number) = (text(firmware.as_bytes()), text(serial.as_bytes()));
    }
}
