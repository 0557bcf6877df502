//! An MK22 on an ideal board, with ideal sensors.

use miette::Result;
use vibro_devices::mk22::model::ideal::{self, PulseShaper};
use vibro_devices::mk22::model::{Measuring, Model, SAMPLE_RATE_HZ, TIMER_HZ};
use vibrobit_regs::Image;
use vibrobit_regs::mk22::{
    Ch1, Ch1Mode, Ch2, Ch2Mode, Ch3, Ch3Mode, Ch4, Ch4Mode, Channel, Comparator, Eccentricity, Mk22, PORT1, Tacho,
};
use vibrobit_regs::vibrobit::Edge;

use super::inputs::{Adc, Inputs, Loop, Scale};
use super::vibrobit::{Bench, Wiring};
use super::wiring::pulses;
use super::{Setup, Started, State};
use crate::recording::Unit;
use crate::signal::Shaft;

/// The overspeed protection acts every millisecond, so edges must not run further ahead of the frames than that.
const FRAMES_PER_SLICE: usize = SAMPLE_RATE_HZ as usize / 1000;
const FRAMES_PER_STEP: usize = 50 * FRAMES_PER_SLICE;
const ADC: Adc = Adc { rate_hz: SAMPLE_RATE_HZ, volts: 3.0, code_at_volts: ideal::adc_code_at_volts };

pub(super) fn start(setup: &Setup<'_>) -> Result<Started> {
    let mut model = Model::new(setup.board(), setup.state.clone());
    let mut factory = ideal::factory_settings();
    factory.set(PORT1.protocol(), setup.protocol());
    setup.power_up(&mut model, factory, ideal::calibrate)?;

    let signals = setup.signals(Channel::COUNT, Tacho::COUNT)?;
    let source = |tacho: Tacho| match signals.shaft(tacho.number().into()) {
        Some(shaft) => Some((tacho, Source::Shaft(shaft))),
        None if signals.has_input(tacho.number().into()) && measures_speed(model.registers(), tacho.number()) => {
            Some((tacho, Source::Channel(PulseShaper::new(tacho))))
        }
        None => None,
    };
    let terminals = Terminals {
        inputs: Inputs::open(&signals, ADC, Channel::all().map(|channel| input(model.registers(), channel)))?,
        sources: Tacho::all().filter_map(source).collect(),
        frames: vec![[0; _]; FRAMES_PER_STEP],
        next_frame: 0,
    };
    Ok((Box::new(Bench::new(model, terminals)), signals.duration_s()))
}

fn measures_speed(settings: &Image<Mk22>, channel: u8) -> bool {
    match channel {
        1 => matches!(settings.get(Ch1.mode()), Ch1Mode::Speed | Ch1Mode::Overspeed),
        2 => settings.get(Ch2.mode()) == Ch2Mode::Speed,
        _ => false,
    }
}

fn input(settings: &Image<Mk22>, channel: Channel) -> Loop {
    let range = [channel.dc_min(), channel.dc_max()].map(|end| settings.get(end));
    let swing = Scale::Swing(f64::from(range[1] - range[0]).abs(), Unit::UM);
    let mut unit = settings.get(channel.unit()).to_string();
    let mut needs = format!("{channel}.unit, {channel}.dc_min and {channel}.dc_max");
    let scale = match (channel.number(), settings.get(Ch3.mode()), settings.get(Ch4.mode())) {
        (number, ..) if measures_speed(settings, number) => {
            (unit, needs) = ("um".into(), format!("comparator{number}.gap_min and comparator{number}.gap_max"));
            let gaps = |board: Comparator| [board.gap_min(), board.gap_max()].map(|end| settings.get(end));
            Comparator::new(number).map_or(Scale::Electrical, |board| Scale::Position(gaps(board)))
        }
        (1, ..) if settings.get(Ch1.mode()) != Ch1Mode::Dc => swing,
        (2, ..) if settings.get(Ch2.mode()) != Ch2Mode::Dc => swing,
        (3, Ch3Mode::PeakToPeak, _) | (4, _, Ch4Mode::PeakToPeak) => swing,
        (3, Ch3Mode::Eccentricity, _) => Scale::Swing(settings.get(Eccentricity.ac_max()).into(), Unit::UM),
        (4, _, Ch4Mode::Linearized | Ch4Mode::Formula | Ch4Mode::Angle) => {
            needs = format!("{channel}.mode");
            Scale::Electrical
        }
        _ => Scale::Position(range),
    };
    Loop {
        currents_ma: [channel.calibration().current_min(), channel.calibration().current_max()]
            .map(|end| settings.get(end)),
        volts_per_ma: ideal::volts_per_ma(settings, channel),
        unit,
        scale,
        needs,
        off_by: (!settings.get(channel.enabled())).then(|| format!("{channel}.enabled")),
    }
}

/// Where the jumper of a pulse input takes its pulses from.
enum Source {
    Shaft(Shaft),
    Channel(PulseShaper),
}

struct Terminals {
    inputs: Inputs,
    sources: Vec<(Tacho, Source)>,
    frames: Vec<[u16; Channel::COUNT]>,
    next_frame: u64,
}

impl Wiring<Measuring> for Terminals {
    const STEPS_PER_SECOND: u32 = SAMPLE_RATE_HZ / FRAMES_PER_STEP as u32;
    const SERIAL_PORTS: usize = 2;

    fn feed(&mut self, model: &mut Model<State>, time_s: f64) -> Result<()> {
        self.inputs.fill(&mut self.frames, time_s)?;
        for slice in self.frames.chunks(FRAMES_PER_SLICE) {
            let first = self.next_frame;
            self.next_frame += slice.len() as u64;
            let [from_s, to_s] = [first, self.next_frame].map(|frame| frame as f64 / f64::from(SAMPLE_RATE_HZ));
            for (tacho, source) in &mut self.sources {
                match source {
                    Source::Shaft(shaft) => {
                        for pulse_s in pulses(*shaft, model.teeth(*tacho), from_s..to_s) {
                            // An ideal pulse has no width, so it suits either polarity.
                            for edge in [Edge::Leading, Edge::Trailing] {
                                model.handle_edge((pulse_s * f64::from(TIMER_HZ)).round() as u64, *tacho, edge);
                            }
                        }
                    }
                    Source::Channel(shaper) => {
                        for (tick, edge) in shaper.push(model.registers(), first, slice) {
                            model.handle_edge(tick, *tacho, edge);
                        }
                    }
                }
            }
            model.handle_samples(slice);
        }
        Ok(())
    }
}
