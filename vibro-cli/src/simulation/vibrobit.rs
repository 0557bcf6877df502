//! What the simulations of the three Vibrobit modules share.

use miette::{IntoDiagnostic, Result};
use vibro_devices::settings::{self, Field, Settings, Severity};
use vibro_devices::vibrobit::model::{Config, Kind, Model, PortId};
use vibrobit_regs::table::{Role, Scalar};
use vibrobit_regs::vibrobit::Protocol;
use vibrobit_regs::{Device, Image};
use vibrobit_rtu::can::Telegram;
use vibrobit_rtu::server::{self, Handler};

use super::{Setup, Simulation, State};
use crate::host::Reading;
use crate::output;
use crate::serve::{Port, Served};

/// How far a calibration may be from the simulated board's before the user is told.
const CALIBRATION_TOLERANCE: f64 = 0.005;

/// The signals at the terminals of one kind of module.
pub(super) trait Wiring<K: Kind>: Send + 'static {
    /// A measuring cycle is a whole number of steps.
    const STEPS_PER_SECOND: u32;
    const SERIAL_PORTS: usize;

    /// Hands the model the samples and edges of the step that begins at `time_s`, and lets it compute.
    fn feed(&mut self, model: &mut Model<K, State>, time_s: f64) -> Result<()>;
}

impl Setup<'_> {
    pub(super) fn protocol(&self) -> Protocol {
        if self.dialect.counts_bytes() { Protocol::Vibrobit } else { Protocol::Modbus }
    }

    pub(super) fn board(&self) -> Config {
        let field = Field::find(self.settings.map(), "identity.serial_number").ok();
        let from_file = field.and_then(|field| self.settings.bytes(field)?.try_into().ok()).map(u16::from_le_bytes);
        Config::new().with_serial_number(self.args.serial_number.or(from_file).unwrap_or(1))
    }

    /// Starts `model` from the state file, or else from `--config` laid over `factory`. `calibrate` suits the board's
    /// calibration to the ranges of current in the settings.
    pub(super) fn power_up<K: Kind>(
        &self,
        model: &mut Model<K, State>,
        mut factory: Image<K::Device>,
        calibrate: fn(&mut Image<K::Device>),
    ) -> Result<()> {
        model.set_word_order(self.dialect.word_order());
        if self.state.is_blank() {
            self.settings.apply_to(&mut factory).into_diagnostic()?;
            calibrate(&mut factory);
            warn_of_foreign_calibration(&self.settings, &factory);
            self.settings.apply_to(&mut factory).into_diagnostic()?;
            model.provision(&factory).into_diagnostic()?;
        } else {
            self.state.report(model.power_up(), self.args.config.is_some())?;
        }
        for finding in settings::check(&Settings::from_image(model.registers())) {
            if finding.severity() == Severity::Error {
                output::warning(finding);
            }
        }
        Ok(())
    }
}

/// A dump of a real module carries the ADC and DAC codes of that board, which are not the simulated one's.
fn warn_of_foreign_calibration<D: Device>(given: &Settings, board: &Image<D>) {
    let number = |bytes: &[u8]| bytes.iter().rfold(0.0, |number, &byte| number * 256.0 + f64::from(byte));
    let is_foreign = |&(field, bytes): &(Field, &[u8])| {
        let own = number(board.bytes(field.address(), field.bytes()).unwrap_or_default());
        let is_code = field.entry().role() == Role::Calibration && field.entry().format().scalar() != Scalar::F32;
        is_code && (number(bytes) - own).abs() > CALIBRATION_TOLERANCE * own
    };
    if let Some((field, _)) = given.iter().find(is_foreign) {
        output::warning(format_args!(
            "{} is not the simulated board's calibration, so results will be off; leave calibration out of the file",
            field.name()
        ));
    }
}

/// A Vibrobit model with its signals.
pub(super) struct Bench<K: Kind, W> {
    model: Model<K, State>,
    wiring: W,
    steps: u64,
}

impl<K: Kind, W> Bench<K, W> {
    pub(super) fn new(model: Model<K, State>, wiring: W) -> Self {
        Self { model, wiring, steps: 0 }
    }
}

/// TCP stands for a gateway on the first port.
fn port_id(port: Port) -> PortId {
    if port == Port::Serial(1) { PortId::Second } else { PortId::First }
}

impl<K: Kind + Send + 'static, W: Wiring<K>> Served for Bench<K, W> {
    fn serial_ports(&self) -> usize {
        W::SERIAL_PORTS
    }

    fn config(&self, port: Port) -> Option<server::Config> {
        self.model.port_config(port_id(port))
    }

    fn with_handler(&mut self, port: Port, serve: &mut dyn FnMut(&mut dyn Handler)) {
        serve(&mut self.model.port(port_id(port)));
    }
}

impl<K: Kind + Send + 'static, W: Wiring<K>> Simulation for Bench<K, W> {
    fn step(&mut self) -> Result<()> {
        let time_s = self.time_s();
        self.steps += 1;
        self.wiring.feed(&mut self.model, time_s)
    }

    fn time_s(&self) -> f64 {
        self.steps as f64 / f64::from(W::STEPS_PER_SECOND)
    }

    fn cycles(&self) -> u64 {
        self.model.cycles()
    }

    fn reading(&mut self, field: Field) -> Option<Reading> {
        let mut bytes = vec![0; field.bytes()];
        self.model.port(PortId::Service).read_holding(field.address().0, &mut bytes).ok()?;
        Some(Reading::new(field, &bytes))
    }

    fn poll_telegram(&mut self) -> Option<(u16, Telegram)> {
        Some((self.model.can_config()?.address, self.model.poll_telegram()?))
    }
}
