//! An X20CM4810 that has settled, with sensors of 100 mV/g, in slot 0 of an X20BC0087.

use miette::{IntoDiagnostic, Result};
use vibro_devices::cm4810::bc0087::Station;
use vibro_devices::cm4810::model::{self, Model, SAMPLE_RATE_HZ, ideal};
use vibro_devices::cm4810::readings::{Error, Sensitivity};
use vibro_devices::cm4810::setup;
use vibro_devices::settings::Field;
use vibrobit_regs::cm4810::{Band, BandConfig, Buffer, Channel, Cm4810, Speed, Status};
use vibrobit_rtu::server::{Config, Handler};
use vibrobit_rtu::{Dialect, rtu};

use super::wiring::Terminal;
use super::{Setup, Simulation, Started};
use crate::host::Reading;
use crate::host::cm4810::physical::{Measured, Physical};
use crate::output;
use crate::recording::Unit;
use crate::serve::{Port, Served};
use crate::signal::{Sensor, Shaft, Signals};

const SAMPLES_PER_STEP: usize = 4096;
const MAX_SPEED_HZ: f64 = 655.35;
const VOLTS_PER_G: f64 = 0.1;

pub(super) fn start(setup: &Setup<'_>) -> Result<Started> {
    let mut settings = setup::Setup::new();
    settings.overlay(&setup.settings).into_diagnostic()?;
    let mut model =
        Model::new(model::Config::new().with_settled(true), vec![0; model::MEMORY_WORDS]).into_diagnostic()?;
    model.configure(&settings).into_diagnostic()?;
    // As a controller would: an analog input that is set up to compute something is enabled.
    model.write(Cm4810.analog_control().address(), 0b1111).into_diagnostic()?;

    let signals = setup.signals(Channel::COUNT, Speed::COUNT)?;
    let sensor = Sensor { terminal: Unit::V, bias: 0.0, sensitivity: Some((VOLTS_PER_G, Unit::G)), volts_per_ma: None };
    let terminal =
        |number| Ok(Terminal::new(number, signals.stream(number, SAMPLE_RATE_HZ.into(), &sensor)?, -10.0..=10.0));
    let terminals = (1..=Channel::COUNT).map(terminal).collect::<Result<_>>()?;
    let shafts = Speed::all().filter_map(|speed| Some((speed, signals.shaft(speed.number().into())?))).collect();
    warn_of_zeros(&settings, &signals);
    let bench = Bench { station: Station::new(model, 0), terminals, shafts, samples_in_cycle: 0 };
    Ok((Box::new(bench), signals.duration_s()))
}

/// The module reports 0 for what it cannot measure, which could pass for a quiet machine.
fn warn_of_zeros(settings: &setup::Setup, signals: &Signals) {
    let fed = Channel::all().filter(|channel| signals.has_input(channel.number().into()));
    let ranges = fed.flat_map(|channel| [Buffer::Raw(channel), Buffer::Envelope(channel)]).map(|it| settings.range(it));
    let needed_s = ranges.map(|range| (1.01 / f64::from(range.line_hz()) / 0.3).ceil() * 0.3).fold(0.0, f64::max);
    if signals.duration_s().is_some_and(|duration_s| duration_s < needed_s - 1e-6) {
        output::warning(format_args!(
            "the slowest measurement takes {needed_s:.1} s, so its values stay 0 in this run"
        ));
    }
    for (number, shaft) in (1..=Speed::COUNT).filter_map(|number| Some((number, signals.shaft(number)?))) {
        if shaft.speed_hz(0.0).max(shaft.speed_hz(signals.duration_s().unwrap_or(f64::INFINITY))) > MAX_SPEED_HZ {
            output::warning(format_args!(
                "speed {number} is limited to {MAX_SPEED_HZ} Hz, the most that its register holds"
            ));
        }
    }
    for (band, config) in Band::all().map(|band| (band, settings.get(band.config()))) {
        let follows = config.contains(BandConfig::FOLLOW_SPEED) && !config.contains(BandConfig::NOISE);
        if let Some(number) =
            config.speed().map(Speed::number).filter(|&it| follows && signals.shaft(it.into()).is_none())
        {
            output::warning(format_args!("{band} follows speed {number}, which is 0 without --tacho {number}=RPM"));
        }
    }
}

struct Bench {
    station: Station<Vec<i32>>,
    terminals: Vec<Terminal>,
    shafts: Vec<(Speed, Shaft)>,
    samples_in_cycle: usize,
}

impl Bench {
    fn physical(&mut self, measured: Measured) -> Option<Physical> {
        let model = self.station.model_mut();
        let (setup, status) = (model.setup().clone(), model.status());
        let read = |address| match measured {
            // A replay shows these in every function model.
            Measured::Value(item) => Ok(model.results().counts()[item] as u32),
            _ => model.read(address),
        };
        measured.read((&setup, status, [Sensitivity::NOMINAL; Channel::COUNT]), read).ok()
    }
}

impl Simulation for Bench {
    fn step(&mut self) -> Result<()> {
        let (time_s, model) = (self.time_s(), self.station.model_mut());
        for (speed, shaft) in &self.shafts {
            let centihertz = (shaft.speed_hz(time_s) * 100.0).round() as u16;
            model.write(speed.frequency().address(), centihertz.into()).into_diagnostic()?;
        }
        let due = model.samples_left();
        let mut samples = vec![[0; Channel::COUNT]; due.min(SAMPLES_PER_STEP)];
        for (index, terminal) in self.terminals.iter_mut().enumerate() {
            let volts = terminal.take(samples.len(), time_s)?;
            samples.iter_mut().zip(volts).for_each(|(codes, &volts)| codes[index] = ideal::adc_code(volts));
        }
        model.handle_samples(&samples);
        self.samples_in_cycle = if samples.len() == due { 0 } else { self.samples_in_cycle + samples.len() };
        Ok(())
    }

    fn time_s(&self) -> f64 {
        (3 * self.cycles()) as f64 / 10.0 + self.samples_in_cycle as f64 / f64::from(SAMPLE_RATE_HZ)
    }

    fn cycles(&self) -> u64 {
        self.station.model().cycles()
    }

    fn reading(&mut self, field: Field) -> Option<Reading> {
        if let Some(measured) = Measured::of(field) {
            let physical = self.physical(measured)?;
            // Every run starts with these, and they are no gaps in its story.
            let is_placeholder = matches!(physical.value, Err(Error::Settling(_) | Error::VelocityOff(_)));
            let reading = physical.into_reading(field);
            return Some(if is_placeholder { Reading { json: 0.0.into(), ..reading } } else { reading });
        }
        let mut word = self.station.model_mut().read(field.entry().read_address()?).ok()?;
        if field == Cm4810.status().into() {
            // The toggle bits follow the bus cycles, of which a replay has none.
            word &= !u32::from(Channel::all().map(Status::toggle_bit).collect::<Status>().bits());
        }
        Some(Reading::new(field, &crate::host::cm4810::bytes(field, word)))
    }

    fn unit(&mut self, field: Field) -> Option<&'static str> {
        Measured::of(field).map_or(field.entry().unit(), |measured| self.physical(measured)?.unit)
    }
}

impl Served for Bench {
    fn serial_ports(&self) -> usize {
        0
    }

    fn config(&self, port: Port) -> Option<Config> {
        // Only the dialect matters to TCP.
        (port == Port::Tcp).then(|| Config::new(vibrobit_rtu::Unit::new(1), Dialect::MODBUS, rtu::Line::new(115_200)))
    }

    fn with_handler(&mut self, _: Port, serve: &mut dyn FnMut(&mut dyn Handler)) {
        serve(&mut self.station);
    }
}
