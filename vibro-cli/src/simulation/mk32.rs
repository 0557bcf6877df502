//! An MK32 on an ideal board, with ideal sensors.

use std::f64::consts::SQRT_2;

use miette::Result;
use vibro_devices::mk32::model::{Measuring, Memory, Model, SAMPLE_RATE_HZ, TIMER_HZ, ideal};
use vibrobit_regs::Image;
use vibrobit_regs::mk32::{Channel, ChannelMode, Mk32, Tacho};
use vibrobit_regs::vibrobit::Edge;

use super::inputs::{Adc, Inputs, Loop, Scale};
use super::vibrobit::{Bench, Wiring};
use super::wiring::pulses;
use super::{Setup, Started, State};
use crate::output;
use crate::recording::Unit;
use crate::signal::{Shaft, Signals};

const FRAMES_PER_STEP: usize = 256;
const ADC: Adc = Adc { rate_hz: SAMPLE_RATE_HZ, volts: 3.0, code_at_volts: ideal::adc_code_at_volts };

pub(super) fn start(setup: &Setup<'_>) -> Result<Started> {
    let mut model = Model::new(setup.board(), Box::new(Memory::new()), setup.state.clone());
    model.set_protocol(setup.protocol());
    setup.power_up(&mut model, ideal::factory_settings(), ideal::calibrate)?;
    let signals = setup.signals(Channel::COUNT, Tacho::COUNT)?;
    let terminals = Terminals::new(model.registers(), &signals)?;
    Ok((Box::new(Bench::new(model, terminals)), signals.duration_s()))
}

struct Terminals {
    inputs: Inputs,
    shafts: Vec<(Tacho, Shaft)>,
}

impl Terminals {
    fn new(settings: &Image<Mk32>, signals: &Signals) -> Result<Self> {
        let inputs = Inputs::open(signals, ADC, Channel::all().map(|channel| input(settings, channel)))?;
        let shafts: Vec<_> =
            Tacho::all().filter_map(|tacho| Some((tacho, signals.shaft(tacho.number().into())?))).collect();
        for (tacho, _) in shafts.iter().filter(|(tacho, _)| !settings.get(tacho.enabled())) {
            output::warning(format_args!("tachometer {} has a shaft, but {tacho}.enabled is off", tacho.number()));
        }
        Ok(Self { inputs, shafts })
    }
}

fn input(settings: &Image<Mk32>, channel: Channel) -> Loop {
    let (board, ac_max) = (channel.calibration(), f64::from(settings.get(channel.ac_max())));
    Loop {
        scale: match settings.get(channel.mode()) {
            ChannelMode::Rms => Scale::Swing(2.0 * SQRT_2 * ac_max, Unit::MM_S),
            ChannelMode::PeakToPeak => Scale::Swing(ac_max, Unit::UM),
            ChannelMode::Dc => Scale::Position([channel.dc_min(), channel.dc_max()].map(|end| settings.get(end))),
            _ => Scale::Electrical,
        },
        currents_ma: [board.current_min(), board.current_max()].map(|end| settings.get(end)),
        volts_per_ma: ideal::volts_per_ma(settings, channel),
        unit: settings.get(channel.unit()).to_string(),
        needs: format!("{channel}.mode and {channel}.ac_max"),
        off_by: (!settings.get(channel.enabled())).then(|| format!("{channel}.enabled")),
    }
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
        self.inputs.fill(&mut frames, time_s)?;
        model.handle_samples(&frames);
        while model.poll_work() {}
        Ok(())
    }
}
