//! A model with signals wired to it: what `replay` and `sim` run.

mod can_log;
mod cm4810;
mod inputs;
mod mk11;
mod mk22;
mod mk32;
mod state;
mod vib8;
mod vibrobit;
mod wiring;

use std::path::{Path, PathBuf};

use miette::{Result, bail};
use vibro_devices::settings::{Field, Settings};
use vibrobit_rtu::Dialect;
use vibrobit_rtu::can::Telegram;
use vibrobit_rtu::server::{Config, Handler};

use self::can_log::CanLog;
use self::state::State;
use crate::device::Device;
use crate::host::Reading;
use crate::link::{DialectName, WordOrder};
use crate::output::{self, Usage};
use crate::serve::{Port, Served};
use crate::settings_file;
use crate::signal::{SignalArgs, Signals, Until};

/// A running model of any device.
pub(crate) trait Simulation: Served {
    /// Runs on for a tenth of a second at most. No step goes past the end of a measuring cycle.
    fn step(&mut self) -> Result<()>;

    /// The model's time.
    fn time_s(&self) -> f64;

    /// How many measuring cycles have ended.
    fn cycles(&self) -> u64;

    /// The value of a register that can be read; `None` if the model has none just now.
    fn reading(&mut self, field: Field) -> Option<Reading>;

    /// The unit of that value.
    fn unit(&mut self, field: Field) -> Option<&'static str> {
        field.entry().unit()
    }

    /// The next telegram that is due on CAN, and the module's address on that bus.
    fn poll_telegram(&mut self) -> Option<(u16, Telegram)> {
        None
    }
}

/// DEVICE and MODEL.
#[derive(Debug, clap::Args)]
#[group(id = "model")]
pub(crate) struct Args {
    pub(crate) device: Device,
    /// Settings, laid over the defaults of a module that the factory has calibrated
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    #[command(flatten)]
    signals: SignalArgs,
    /// The protocol of the RS485 ports [default: vibrobit for the Vibrobit modules]
    #[arg(long)]
    dialect: Option<DialectName>,
    /// Which half of a 32-bit value comes first in the modbus dialect [default: low-first]
    #[arg(long, value_name = "ORDER")]
    word_order: Option<WordOrder>,
    /// The serial number of a Vibrobit module [default: that of --config, or 1]
    #[arg(long, value_name = "N")]
    serial_number: Option<u16>,
    #[command(flatten)]
    can: can_log::Args,
    #[command(flatten)]
    vib8: vib8::Args,
}

/// What a device's simulation is built from.
struct Setup<'a> {
    args: &'a Args,
    /// From `--config`; partial.
    settings: Settings,
    until: Until,
    dialect: Dialect,
    state: State,
}

impl Setup<'_> {
    /// Opens the signals for a module with this many inputs and tachometers.
    fn signals(&self, channels: usize, tachos: usize) -> Result<Signals> {
        let signals = self.args.signals.open(channels, tachos, self.until)?;
        if self.until == Until::Stopped || signals.duration_s().is_some() {
            return Ok(signals);
        }
        // A replay must end. This is long enough for the start-up block, or for a VIB-8 to scan every channel.
        let duration_s = if self.args.device == Device::Vib8 { 90.0 } else { 10.0 };
        output::note(format_args!("Running for {duration_s} s; a slow setpoint may need a longer --duration."));
        SignalArgs { duration_s: Some(duration_s), ..self.args.signals.clone() }.open(channels, tachos, self.until)
    }
}

impl Args {
    /// Builds the model and powers it up. It keeps its settings in the file `state`, if one is named.
    pub(crate) fn start(&self, until: Until, state: Option<&Path>) -> Result<Run> {
        let map = self.device.map();
        if self.serial_number.is_some() && matches!(self.device, Device::Vib8 | Device::Cm4810) {
            bail!(Usage("--serial-number is for the Vibrobit modules".into()));
        }
        if state.is_some() && self.device == Device::Cm4810 {
            output::warning("the cm4810 stores no settings, so --state keeps nothing");
        }
        let state = State::open(state)?;
        let source = if state.is_blank() { "--config" } else { "--state" };
        let setup = Setup {
            args: self,
            settings: match &self.config {
                Some(path) => settings_file::read(path, map)?.settings,
                None => Settings::new(map),
            },
            until,
            dialect: WordOrder::apply(self.word_order, DialectName::resolve(self.dialect, Some(self.device))?)?,
            state: state.clone(),
        };
        let (simulation, duration_s) = match self.device {
            Device::Mk11 => mk11::start(&setup),
            Device::Mk22 => mk22::start(&setup),
            Device::Mk32 => mk32::start(&setup),
            Device::Vib8 => vib8::start(&setup),
            Device::Cm4810 => cm4810::start(&setup),
        }?;
        // The MK11 and MK22 keep the dialect among their settings.
        let spoken = simulation.config(Port::Serial(0)).map(|port| port.dialect.counts_bytes());
        if self.dialect.is_some() && spoken == Some(!setup.dialect.counts_bytes()) {
            let name = if spoken == Some(true) { "vibrobit" } else { "modbus" };
            output::warning(format_args!(
                "--dialect has no effect: {source} sets rs485_1.protocol, so the module speaks --dialect {name}"
            ));
        }
        state.flush()?;
        Ok(Run { simulation, duration_s, can_log: self.can.open(self.device)?, state, failure: None })
    }
}

/// A simulation, and the length of its run if anything sets one.
type Started = (Box<dyn Simulation>, Option<f64>);

/// A simulation with the files that it writes.
pub(crate) struct Run {
    pub(crate) simulation: Box<dyn Simulation>,
    duration_s: Option<f64>,
    can_log: Option<CanLog>,
    state: State,
    /// A failure to write the state file on a port's thread, kept for the next step.
    failure: Option<miette::Report>,
}

impl Run {
    /// Takes one step; `false` if that went past the end of the run.
    pub(crate) fn step(&mut self) -> Result<bool> {
        // Far less than a step, and more than the rounding of times.
        const MARGIN_S: f64 = 1e-6;
        self.check()?;
        self.simulation.step()?;
        let time_s = self.simulation.time_s();
        if self.duration_s.is_some_and(|duration_s| time_s > duration_s + MARGIN_S) {
            return Ok(false);
        }
        while let (Some((address, telegram)), Some(log)) = (self.simulation.poll_telegram(), &mut self.can_log) {
            log.write(time_s, address, &telegram)?;
        }
        Ok(true)
    }

    pub(crate) fn duration_s(&self) -> Option<f64> {
        self.duration_s
    }

    /// Fails if stored settings have not reached their file.
    pub(crate) fn check(&mut self) -> Result<()> {
        if let Some(failure) = self.failure.take() {
            bail!(failure);
        }
        self.state.flush()
    }
}

impl Served for Run {
    fn serial_ports(&self) -> usize {
        self.simulation.serial_ports()
    }

    fn config(&self, port: Port) -> Option<Config> {
        self.simulation.config(port)
    }

    fn with_handler(&mut self, port: Port, serve: &mut dyn FnMut(&mut dyn Handler)) {
        self.simulation.with_handler(port, serve);
        // Before the reply goes out: a host that has seen a save confirmed may cut the power.
        if let Err(failure) = self.state.flush() {
            self.failure = Some(failure);
        }
    }
}
