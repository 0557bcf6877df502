//! An MK32 on an ideal board, with ideal sensors.

use std::f64::consts::SQRT_2;

use miette::Result;
use vibro_devices::mk32::model::{Measuring, Memory, Model, SAMPLE_RATE_HZ, TIMER_HZ, ideal};
use vibrobit_regs::Image;
use vibrobit_regs::mk32::{Channel, ChannelMode, Mk32, Tacho};
use vibrobit_regs::vibrobit::{Edge, Protocol};

use super::vibrobit::{Bench, Wiring};
use super::wiring::{Terminal, pulses};
use super::{Setup, Started, State};
use crate::output::{self, Usage};
use crate::recording::Unit;
use crate::signal::{Sensor, Shaft, Signals};

const FRAMES_PER_STEP: usize = 256;
const ADC_VOLTS: f64 = 3.0;

pub(super) fn start(setup: &Setup<'_>) -> Result<Started> {
    let mut model = Model::new(setup.board(), Box::new(Memory::new()), setup.state.clone());
    model.set_protocol(if setup.dialect.counts_bytes() { Protocol::Vibrobit } else { Protocol::Modbus });
    setup.power_up(&mut model, ideal::factory_settings(), ideal::calibrate)?;
    let signals = setup.signals(Channel::COUNT, Tacho::COUNT)?;
    let terminals = Terminals::new(model.registers(), &signals)?;
    Ok((Box::new(Bench::new(model, terminals)), signals.duration_s()))
}

struct Terminals {
    /// Each with its volts per milliampere.
    inputs: Vec<(Terminal, f64)>,
    shafts: Vec<(Tacho, Shaft)>,
}

impl Terminals {
    fn new(settings: &Image<Mk32>, signals: &Signals) -> Result<Self> {
        let mut inputs = Vec::new();
        for channel in Channel::all() {
            let number = usize::from(channel.number());
            let volts_per_ma = f64::from(ideal::volts_per_ma(settings, channel));
            let sensor = sensor(settings, channel, volts_per_ma);
            let stream = signals.stream(number, SAMPLE_RATE_HZ.into(), &sensor).map_err(|error| {
                if sensor.sensitivity.is_some() {
                    return error;
                }
                let advice = format!("for vibration, --config must set {channel}.mode and {channel}.ac_max");
                Usage(format!("{error}; {advice}")).into()
            })?;
            if signals.has_input(number) && !settings.get(channel.enabled()) {
                output::warning(format_args!("channel {number} has an input, but {channel}.enabled is off"));
            }
            inputs.push((Terminal::new(number, stream, 0.0..=ADC_VOLTS / volts_per_ma), volts_per_ma));
        }
        let shafts: Vec<_> =
            Tacho::all().filter_map(|tacho| Some((tacho, signals.shaft(tacho.number().into())?))).collect();
        for (tacho, _) in shafts.iter().filter(|(tacho, _)| !settings.get(tacho.enabled())) {
            output::warning(format_args!("tachometer {} has a shaft, but {tacho}.enabled is off", tacho.number()));
        }
        Ok(Self { inputs, shafts })
    }
}

/// A sensor that rests in the middle of the channel's range of current, and spans it at the top of the channel's range.
fn sensor(settings: &Image<Mk32>, channel: Channel, volts_per_ma: f64) -> Sensor {
    let number = |register| f64::from(settings.get::<f32, _>(register));
    let (low_ma, high_ma) = (number(channel.calibration().current_min()), number(channel.calibration().current_max()));
    let (ac_max, dc_min, dc_max) = (number(channel.ac_max()), number(channel.dc_min()), number(channel.dc_max()));
    let named: Option<Unit> = settings.get(channel.unit()).to_string().parse().ok();
    let named = named.filter(|unit| unit.quantity.derivative().is_some());
    let sensitivity = match settings.get(channel.mode()) {
        ChannelMode::Rms => Some((2.0 * SQRT_2 * ac_max, named.unwrap_or(Unit::MM_S))),
        ChannelMode::PeakToPeak => Some((ac_max, named.unwrap_or(Unit::UM))),
        ChannelMode::Dc => named.map(|unit| (dc_max - dc_min, unit)),
        _ => None,
    };
    let sensitivity =
        sensitivity.map(|(span, unit)| ((high_ma - low_ma) / span, unit)).filter(|(gain, _)| gain.is_finite());
    let bias = match (settings.get(channel.mode()), sensitivity) {
        // A position of zero is wherever the range puts it.
        (ChannelMode::Dc, Some((gain, _))) => low_ma - gain * dc_min,
        _ => f64::midpoint(low_ma, high_ma),
    };
    Sensor { terminal: Unit::MA, bias, sensitivity, volts_per_ma: Some(volts_per_ma) }
}

impl Wiring<Measuring<Box<Memory>>> for Terminals {
    const STEPS_PER_SECOND: u32 = SAMPLE_RATE_HZ / FRAMES_PER_STEP as u32;
    const SERIAL_PORTS: usize = 1;

    fn feed(&mut self, model: &mut Model<Box<Memory>, State>, time_s: f64) -> Result<()> {
        // To the model, pulses that come early are signals that come late through the input filter.
        let delay_s = ideal::INPUT_DELAY.as_secs_f64();
        let step_s = time_s + delay_s..time_s + 1.0 / f64::from(Self::STEPS_PER_SECOND) + delay_s;
        for &(tacho, shaft) in &self.shafts {
            let edge: Edge = model.registers().get(tacho.edge());
            for pulse_s in pulses(shaft, model.registers().get(tacho.teeth()), step_s.clone()) {
                model.handle_edge(((pulse_s - delay_s) * f64::from(TIMER_HZ)).round() as u64, tacho, edge);
            }
        }
        let mut frames = [[0; Channel::COUNT]; FRAMES_PER_STEP];
        for (index, (terminal, volts_per_ma)) in self.inputs.iter_mut().enumerate() {
            for (frame, current_ma) in frames.iter_mut().zip(terminal.take(FRAMES_PER_STEP, time_s)?) {
                frame[index] = ideal::adc_code_at_volts((current_ma * *volts_per_ma) as f32);
            }
        }
        model.handle_samples(&frames);
        while model.poll_work() {}
        Ok(())
    }
}
