//! The MK11 itself, for firmware and for simulation.
//!
//! ```
//! use vibro_devices::mk11::model::{Model, SAMPLE_RATE_HZ, STORAGE_BYTES, ideal};
//! use vibro_devices::{model::RamStorage, vibrobit::model::Config};
//! use vibrobit_regs::mk11::CH1;
//!
//! let mut settings = ideal::factory_settings();
//! settings.set(CH1.dc_min(), -2.0);
//! settings.set(CH1.dc_max(), 2.0);
//!
//! let mut module = Model::new(Config::new(), RamStorage::<STORAGE_BYTES>::new());
//! module.provision(&settings)?;
//! module.handle_samples(&[[ideal::adc_code(&settings, CH1, 4.0), 0]; SAMPLE_RATE_HZ as usize]);
//! assert!((module.registers().get(CH1.main_value()) - 1.0).abs() < 0.01);
//! # Ok::<(), vibro_devices::model::StorageError>(())
//! ```

mod channel;
mod hooks;
pub mod ideal;
mod outputs;

use core::time::Duration;

use vibrobit_regs::mk11::{Analog, CH1, Channel, Mk11, Outputs, System};

use crate::vibrobit::model::behaviour::Behaviour;
use crate::vibrobit::model::menu::{Menu, Shown};
use crate::vibrobit::model::shared::Shared;
use crate::vibrobit::model::{self as shared, Button, Config, Kind, Panel, Readout};

/// How many frames of samples make a second.
pub const SAMPLE_RATE_HZ: u32 = 2560;
/// The bytes of storage that the settings take.
pub const STORAGE_BYTES: usize = Model::<()>::STORAGE_BYTES;

const CYCLE: Duration = Duration::from_millis(50);
const CYCLE_FRAMES: u32 = 128;
/// The display and the CAN period go by quarters of a second.
const QUARTER_SECOND_CYCLES: u32 = 5;
/// `adc.dc` and the calibration have the 12 bits that averaging makes of 10.
const ADC_STEPS_PER_CODE: f32 = 4.0;

type Registers = vibrobit_regs::Image<Mk11>;

/// An MK11 that keeps its settings in `S`.
///
/// After [`power_up`](shared::Model::power_up), hand it frames. Every 50 ms of them gives new results.
pub type Model<S> = shared::Model<Measuring, S>;

/// What makes a Vibrobit model an MK11.
#[derive(Debug)]
pub struct Measuring {
    sums: [u32; Channel::COUNT],
    frames: u32,
    channels: [channel::State; Channel::COUNT],
    ch2_on: bool,
    menu: Menu,
    displayed: [f32; Channel::COUNT],
    display_age_cycles: u32,
}

impl Kind for Measuring {
    type Device = Mk11;
}

impl Measuring {
    const OFF: Self = Self {
        sums: [0; _],
        frames: 0,
        channels: [channel::State::OFF; _],
        ch2_on: false,
        menu: Menu::HOME,
        displayed: [0.0; _],
        display_age_cycles: 0,
    };

    const fn channels_on(&self) -> [bool; Channel::COUNT] {
        [true, self.ch2_on]
    }

    fn shown_channel(&self) -> Channel {
        Channel::all().nth(self.menu.channel).unwrap_or(CH1)
    }

    fn end_cycle(&mut self, shared: &mut Shared<Mk11>) {
        let sums = core::mem::take(&mut self.sums);
        self.frames = 0;
        shared.count_cycle();
        if !shared.has_lost_settings() {
            let channels_on = self.channels_on();
            for channel in Channel::all().filter(|channel| channels_on[channel.index()]) {
                let mean = sums[channel.index()] as f32 / CYCLE_FRAMES as f32;
                self.channels[channel.index()].step(&mut shared.registers, channel, mean);
            }
            self.refresh_display(&shared.registers);
        }
        self.settle(shared);
    }

    fn refresh_display(&mut self, registers: &Registers) {
        self.menu.count_cycle(CYCLE, &self.channels_on());
        let is_testing = self.channels[self.menu.channel].is_testing();
        if !is_testing && has_run_out(self.menu.idle, registers.get(System.ch2_display_time())) {
            self.menu.channel = 0;
        }
        self.display_age_cycles = (self.display_age_cycles + 1) % QUARTER_SECOND_CYCLES;
        if self.display_age_cycles == 0 {
            Channel::all().for_each(|channel| self.displayed[channel.index()] = registers.get(channel.main_value()));
        }
    }
}

/// Whether a time-out in seconds, which 0 turns off, has passed.
fn has_run_out(elapsed: Duration, timeout_s: u8) -> bool {
    timeout_s > 0 && elapsed >= Duration::from_secs(timeout_s.into())
}

impl<S> Model<S> {
    /// A module that is switched off.
    pub const fn new(config: Config, storage: S) -> Self {
        Self::with_kind(config, Measuring::OFF, storage)
    }

    /// Takes frames of 10-bit ADC codes, one for each channel.
    pub fn handle_samples(&mut self, frames: &[[u16; Channel::COUNT]]) {
        for frame in frames {
            self.kind.sums.iter_mut().zip(frame).for_each(|(sum, &code)| *sum += u32::from(code));
            self.kind.frames += 1;
            if self.kind.frames == CYCLE_FRAMES {
                self.kind.end_cycle(&mut self.shared);
            }
        }
    }

    /// Takes a press of a button of the front panel.
    pub fn handle_button(&mut self, button: Button) {
        let (registers, channel) = (&mut self.shared.registers, self.kind.shown_channel());
        let state = &mut self.kind.channels[channel.index()];
        if state.is_testing() && button != Button::Current {
            state.nudge_test_signal(registers, channel, button == Button::Channel);
        } else {
            self.kind.menu.press(button, &self.kind.channels_on(), &channel::limits(registers, channel));
        }
    }

    /// Starts or ends the test mode of the channel on show, as holding 'Curr sense' and 'Logic off' does. Unlike the
    /// command, it works while the outputs are live, and can trip them.
    pub fn toggle_test_mode(&mut self) {
        let channel = self.kind.shown_channel();
        let state = &mut self.kind.channels[channel.index()];
        if state.is_testing() {
            state.end_test();
        } else if channel::may_test(&self.shared.registers, channel) {
            state.start_test(&mut self.shared.registers, channel);
        }
        self.kind.settle(&mut self.shared);
    }

    /// Whether firmware is to switch the input of `channel` from its sensor to its test signal.
    pub const fn is_testing(&self, channel: Channel) -> bool {
        self.kind.channels[channel.index()].is_testing()
    }

    /// The 12-bit code for the DAC of a channel's test signal.
    pub fn test_dac_code(&self, channel: Channel) -> u16 {
        self.kind.channels[channel.index()].test_dac_code(&self.shared.registers, channel)
    }

    /// The 12-bit code for the DAC of a current output.
    pub fn dac_code(&self, output: Analog) -> u16 {
        self.kind.channels[output.index()].dac_code(&self.shared.registers, output)
    }

    /// The outputs that conduct and the LEDs that are lit. Unlike the register, this shows the effect of blocking.
    pub fn outputs(&self) -> Outputs {
        let demanded = self.shared.registers.get(Mk11.outputs());
        let leds = Outputs::WARNING_LED | Outputs::ALARM_LED;
        let terminals = self.shared.terminals((demanded - leds).bits().into(), Outputs::OUTPUT7.bits().into());
        Outputs::from_bits_retain(terminals as u16) | demanded & leds
    }

    /// Whether the 'Ok' LED flashes, for a sensor that fails its test.
    pub fn is_ok_led_flashing(&self) -> bool {
        self.kind.channels.iter().any(|channel| channel.watch.sensor.is_out_of_range())
    }

    /// The front panel. The value on it changes four times a second.
    pub fn panel(&self) -> Panel {
        let (registers, channel) = (&self.shared.registers, self.kind.shown_channel());
        let (state, format) = (&self.kind.channels[channel.index()], registers.get(channel.display_format()));
        self.kind.menu.panel(&Shown {
            watch: &state.watch,
            value: Readout::new(self.kind.displayed[channel.index()], format),
            current_ma: registers.get(channel.sensor_current()),
            levels: channel::limits(registers, channel).map(|limit| Readout::new(limit.level, format)),
            is_testing: state.is_testing(),
        })
    }
}
