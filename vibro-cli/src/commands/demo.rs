//! `vibro demo`. It knows the turbine only through the driver, so every number that it prints has crossed the wire.

mod turbine;

use std::io::IsTerminal;
use std::time::Duration;

use logic_vm::rule::{Dialect, Rule};
use miette::{IntoDiagnostic, Result, bail, miette};
use serde_json::json;
use vibro_devices::mk32::blocking::Driver;
use vibrobit_regs::mk32::{CH1, Mk32, Output, Outputs, Setpoint, Tacho};
use vibrobit_rtu::link::{Connection, Link};
use vibrobit_rtu::loopback::Loopback;
use vibrobit_rtu::{Unit, blocking};

use crate::host::Reading;
use crate::output::{self, line};
use crate::plot::{self, Size};

type Module = Driver<Connection<Loopback<turbine::Module>>>;

const WARNING: Output = Output::of::<1>();
const TRIP: Output = Output::of::<2>();
const POLL: Duration = Duration::from_millis(500);
const POLLS_PER_ROW: u32 = 8;
const MAX_POLLS: u32 = 120;
/// On a terminal the rows come at a pace that can be read.
const ROW_PAUSE: Duration = Duration::from_millis(200);
const BAR_CELLS_PER_MM_S: f32 = 2.0;
const SHOWN_HZ: usize = 280;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Print only the readings up to the trip, as a line of JSON for each cycle
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let mut module = Driver::new(turbine::line()?.connect(), Unit::new(1));
    if args.json {
        return stream_until_trip(&mut module);
    }
    line("A turbine runs up. A simulated Vibrobit MK32 guards its bearing, and we poll it\nover VibrobitRTU.\n")?;
    show_settings(&mut module)?;
    let speed_rpm = watch_until_trip(&mut module)?;
    show_spectrum(&mut module, speed_rpm)?;
    line(
        "\nNext: `vibro replay` runs your recording through a module, `vibro sim` serves\none on a port, and `vibro analyze` looks for the cause.",
    )
}

fn show_settings(module: &mut Module) -> Result<()> {
    for (name, setpoint, output) in [("warning", Setpoint::of::<0>(), WARNING), ("trip", Setpoint::of::<1>(), TRIP)] {
        let (level, words) = module.read((setpoint.level(), output.rule())).into_diagnostic()?;
        let rule = Rule::from_words(Dialect::Mk32, &words).into_diagnostic()?;
        let rule = rule.text().ok_or_else(|| miette!("the rule of {output} has no text"))?;
        line(format_args!("  {name:8} {setpoint} above {level:4} mm/s   {output} = {rule}"))?;
    }
    Ok(())
}

fn await_poll(module: &mut Module, poll: u32) {
    let pause = vibrobit_rtu::Instant::ZERO + POLL * poll - module.link_mut().now();
    blocking::run(module.link_mut().wait(pause));
}

fn stream_until_trip(module: &mut Module) -> Result<()> {
    let fields = [Tacho::of::<1>().speed().into(), CH1.main_value().into(), Mk32.outputs().into()];
    for poll in 1..=MAX_POLLS {
        await_poll(module, poll);
        let read = module.read_fields(&fields).into_diagnostic()?;
        let readings: Vec<_> = read.iter().map(|(field, bytes)| Reading::new(field, bytes)).collect();
        output::json(&json!({ "t": (POLL * poll).as_secs_f64(), "values": Reading::object(&readings) }))?;
        if read.get(Mk32.outputs()).is_some_and(|outputs| outputs.contains(TRIP.into())) {
            return Ok(());
        }
    }
    bail!("the module did not trip")
}

/// Gives the speed at the trip.
fn watch_until_trip(module: &mut Module) -> Result<f32> {
    line("\n    time     speed   vibration")?;
    let mut before = Outputs::empty();
    for poll in 1..=MAX_POLLS {
        await_poll(module, poll);
        let (speed_rpm, mm_s, outputs) =
            module.read((Tacho::of::<1>().speed(), CH1.main_value(), Mk32.outputs())).into_diagnostic()?;

        let risen = outputs - std::mem::replace(&mut before, outputs);
        let event = match (risen.contains(TRIP.into()), risen.contains(WARNING.into())) {
            (true, _) => format!("TRIP: {TRIP} on"),
            (_, true) => format!("WARNING: {WARNING} on"),
            _ if poll % POLLS_PER_ROW == 0 => String::new(),
            _ => continue,
        };
        let bar = "■".repeat((mm_s * BAR_CELLS_PER_MM_S).round() as usize);
        let time_s = (POLL * poll).as_secs_f32();
        line(format!("  {time_s:4.1} s  {speed_rpm:4.0} rpm  {mm_s:5.2} mm/s  {bar} {event}").trim_end())?;
        if std::io::stdout().is_terminal() {
            std::thread::sleep(ROW_PAUSE);
        }
        if outputs.contains(TRIP.into()) {
            return Ok(speed_rpm);
        }
    }
    bail!("the module did not trip")
}

fn show_spectrum(module: &mut Module, speed_rpm: f32) -> Result<()> {
    let mut lines = [0.0; _];
    let line_hz = module.spectrum(CH1, &mut lines).into_diagnostic()?;
    // The first two lines hold the sensor's bias.
    lines[..2].fill(0.0);

    line("\nThe module's own spectrum has nearly all of it at shaft speed: imbalance.\n")?;
    let shaft_hz = f64::from(speed_rpm) / 60.0;
    let marks = [(shaft_hz, "1x"), (2.0 * shaft_hz, "2x"), (3.0 * shaft_hz, "3x")];
    line(plot::spectrum(&lines[..SHOWN_HZ], line_hz.into(), "mm/s", &marks, Size::of_rows(5)).join("\n"))
}
