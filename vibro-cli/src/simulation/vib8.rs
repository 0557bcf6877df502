//! A VIB-8 with ideal accelerometers.

use miette::{IntoDiagnostic, Result, WrapErr};
use vibro_devices::model::StorageError;
use vibro_devices::settings::{Field, Settings};
use vibro_devices::vib8::default_settings;
use vibro_devices::vib8::model::{self, Config, MEMORY_WORDS, SAMPLE_RATE_HZ, SCAN_SAMPLES, ideal};
use vibrobit_regs::vib8::{Channel, ChannelStatus, Channels, Measurement, Rs485, Vib8};
use vibrobit_rtu::server::{self, Handler};
use vibrobit_rtu::{Dialect, rtu};

use super::wiring::Terminal;
use super::{Setup, Simulation, Started, State};
use crate::host::Reading;
use crate::host::vib8::expect_low_word_first;
use crate::host::vib8::warnings::{self, Unmeasured};
use crate::output;
use crate::recording::Unit;
use crate::serve::{Port, Served};
use crate::signal::{Sensor, Signals};

pub(super) use crate::host::vib8::Words as Args;

type Model = model::Model<Vec<i32>, State>;

/// A twentieth of a second, which divides a scan.
const STEP_SAMPLES: usize = 5000;
const BIAS_V: f64 = 10.0;

pub(super) fn start(setup: &Setup<'_>) -> Result<Started> {
    expect_low_word_first(setup.dialect.word_order())?;
    let Args { commit_word, reboot_words } = setup.args.vib8;
    let config = commit_word.map_or(Config::new(), |word| Config::new().with_commit_word(word));
    let config = reboot_words.map_or(config, |words| config.with_reboot_words(words));
    let signals = setup.signals(Channel::COUNT, 0)?;
    let model = power_up(setup, config, &signals)?;
    warnings::of_errors(&Settings::from_image(model.registers()));
    warn_of_unscanned(model.registers().get(Vib8.channels()), &signals);

    let volts_per_code = f64::from(config.volts_per_code());
    let range_v = volts_per_code * f64::from(dsp_core::filter::FULL_SCALE);
    let mut terminals = Vec::new();
    for channel in Channel::all() {
        let volts_per_g = f64::from(model.registers().get(channel.sensitivity())) / 1000.0;
        let sensitivity = Some((volts_per_g, Unit::G));
        let sensor = Sensor { terminal: Unit::V, bias: BIAS_V, sensitivity, volts_per_ma: None };
        let number = channel.number().into();
        let stream = signals.stream(number, SAMPLE_RATE_HZ.into(), &sensor)?;
        terminals.push(Terminal::new(number, stream, -range_v..=range_v));
    }
    let bench = Bench { model, terminals, config, codes: Vec::new(), samples: 0, unmeasured: Unmeasured::default() };
    Ok((Box::new(bench), signals.duration_s()))
}

fn warn_of_unscanned(scanned: Channels, signals: &Signals) {
    let scan_s = SCAN_SAMPLES as f64 / f64::from(SAMPLE_RATE_HZ);
    for channel in Channel::all().filter(|channel| signals.has_input(channel.number().into())) {
        let (number, place) = (channel.number(), scanned.members().position(|it| it == channel));
        match place.map(|place| (place + 1) as f64 * scan_s) {
            None => {
                output::warning(format_args!("channel {number} has an input, but the setting channels leaves it out"));
            }
            Some(end_s) if signals.duration_s().is_some_and(|duration_s| duration_s < end_s - 1e-6) => {
                output::warning(format_args!(
                    "channel {number} has an input, but the run ends before its scan does, at {end_s} s"
                ));
            }
            Some(_) => {}
        }
    }
}

fn power_up(setup: &Setup<'_>, config: Config, signals: &Signals) -> Result<Model> {
    let model = Model::new(config, vec![0; MEMORY_WORDS], setup.state.clone());
    if !setup.state.is_blank() {
        let loaded = if let Err(model::Error::Storage(error)) = model { Err(error) } else { Ok(()) };
        setup.state.report(loaded, setup.args.config.is_some())?;
        let mut model = model.into_diagnostic()?;
        if let Err(error @ StorageError::Damaged(_)) = model.power_up() {
            output::warning(format_args!("--state: {error}, so the module has its defaults and is unit 192"));
        }
        return Ok(model);
    }

    // Each channel takes ten seconds, so unless the settings choose, only those in use are scanned.
    let is_used = |channel: &Channel| {
        let prefix = format!("{channel}.");
        signals.has_input(channel.number().into())
            || setup.settings.iter().any(|(it, _)| it.name().starts_with(&prefix))
    };
    let used: Channels = Channel::all().filter(is_used).map(Channels::from).collect();
    let (mut model, mut image) = (model.into_diagnostic()?, default_settings());
    if !used.is_empty() {
        image.set(Vib8.channels(), used);
    }
    image.set(Rs485.unit(), 1);
    setup.settings.apply_to(&mut image).into_diagnostic()?;
    model.provision(&image).into_diagnostic().wrap_err("a VIB-8 cannot work with these settings")?;
    Ok(model)
}

struct Bench {
    model: Model,
    terminals: Vec<Terminal>,
    config: Config,
    codes: Vec<i32>,
    samples: u64,
    unmeasured: Unmeasured,
}

impl Simulation for Bench {
    fn step(&mut self) -> Result<()> {
        let time_s = self.time_s();
        self.codes.resize(STEP_SAMPLES, 0);
        for (channel, terminal) in Channel::all().zip(&mut self.terminals) {
            if self.model.channel() == Some(channel) {
                for (code, volts) in self.codes.iter_mut().zip(terminal.take(STEP_SAMPLES, time_s)?) {
                    *code = ideal::adc_code(&self.config, *volts);
                }
            } else {
                // The machine runs on while the module listens elsewhere.
                terminal.skip(STEP_SAMPLES);
            }
        }
        self.samples += self.model.handle_samples(&self.codes) as u64;
        Ok(())
    }

    fn time_s(&self) -> f64 {
        self.samples as f64 / f64::from(SAMPLE_RATE_HZ)
    }

    fn cycles(&self) -> u64 {
        self.model.cycles()
    }

    fn reading(&mut self, field: Field) -> Option<Reading> {
        let states = Channel::all().map(|channel| (channel, self.model.registers().get(channel.status())));
        let has_field = |channel| Measurement::all(channel).any(|it| it.value().address() == field.address());
        if states.clone().any(|(channel, status)| status != ChannelStatus::Ok && has_field(channel)) {
            self.unmeasured.warn(states);
        }
        let mut bytes = vec![0; field.bytes()];
        self.model.read_holding(field.address().0, &mut bytes).ok().map(|()| Reading::new(field, &bytes))
    }
}

impl Served for Bench {
    fn serial_ports(&self) -> usize {
        1
    }

    fn config(&self, port: Port) -> Option<server::Config> {
        match port {
            Port::Serial(_) => self.model.port_config(),
            // Ethernet cannot be switched off, and only the dialect matters to it.
            Port::Tcp => {
                Some(server::Config::new(vibrobit_rtu::Unit::new(1), Dialect::MODBUS, rtu::Line::new(115_200)))
            }
        }
    }

    fn with_handler(&mut self, _: Port, serve: &mut dyn FnMut(&mut dyn Handler)) {
        serve(&mut self.model);
    }
}
