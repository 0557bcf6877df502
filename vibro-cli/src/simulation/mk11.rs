//! An MK11 on an ideal board, with ideal sensors.

use miette::Result;
use vibro_devices::mk11::model::{Measuring, Model, SAMPLE_RATE_HZ, ideal};
use vibrobit_regs::Image;
use vibrobit_regs::mk11::{CH2, Channel, Mk11, PORT1, System};

use super::inputs::{Adc, Inputs, Loop, Scale};
use super::vibrobit::{Bench, Wiring};
use super::{Setup, Started, State};

const FRAMES_PER_STEP: usize = 128;
const ADC: Adc = Adc { rate_hz: SAMPLE_RATE_HZ, volts: 4.096, code_at_volts: ideal::adc_code_at_volts };

pub(super) fn start(setup: &Setup<'_>) -> Result<Started> {
    let mut factory = ideal::factory_settings();
    factory.set(PORT1.protocol(), setup.protocol());
    let mut model = Model::new(setup.board(), setup.state.clone());
    setup.power_up(&mut model, factory, ideal::calibrate)?;
    let signals = setup.signals(Channel::COUNT, 0)?;
    let inputs = Inputs::open(&signals, ADC, Channel::all().map(|channel| input(model.registers(), channel)))?;
    Ok((Box::new(Bench::new(model, Terminals(inputs))), signals.duration_s()))
}

fn input(settings: &Image<Mk11>, channel: Channel) -> Loop {
    let board = channel.calibration();
    Loop {
        currents_ma: [settings.get(board.current_min()), settings.get(board.current_max())],
        volts_per_ma: ideal::volts_per_ma(settings, channel),
        unit: settings.get(channel.unit()).to_string(),
        scale: Scale::Position([settings.get(channel.dc_min()), settings.get(channel.dc_max())]),
        needs: format!("{channel}.unit, {channel}.dc_min and {channel}.dc_max"),
        off_by: (channel == CH2 && !settings.get(System.ch2_enabled())).then(|| "system.ch2_enabled".into()),
    }
}

struct Terminals(Inputs);

impl Wiring<Measuring> for Terminals {
    const STEPS_PER_SECOND: u32 = SAMPLE_RATE_HZ / FRAMES_PER_STEP as u32;
    const SERIAL_PORTS: usize = 2;

    fn feed(&mut self, model: &mut Model<State>, time_s: f64) -> Result<()> {
        let mut frames = [[0; Channel::COUNT]; FRAMES_PER_STEP];
        self.0.fill(&mut frames, time_s)?;
        for channel in Channel::all().filter(|&channel| model.is_testing(channel)) {
            let code =
                ideal::adc_code(model.registers(), channel, ideal::output_current_ma(model.test_dac_code(channel)));
            for frame in &mut frames {
                frame[channel.index()] = code;
            }
        }
        model.handle_samples(&frames);
        Ok(())
    }
}
