//! The MK22 itself, for firmware and for simulation.
//!
//! ```
//! use vibro_devices::mk22::model::{Model, STORAGE_BYTES, TIMER_HZ, ideal};
//! use vibro_devices::{model::RamStorage, vibrobit::model::Config};
//! use vibrobit_regs::mk22::{CH1, Ch1, Ch1Mode, Tacho};
//! use vibrobit_regs::vibrobit::Edge;
//!
//! let mut settings = ideal::factory_settings();
//! settings.set(CH1.enabled(), true);
//! settings.set(Ch1.mode(), Ch1Mode::Speed);
//!
//! let mut module = Model::new(Config::new(), RamStorage::<STORAGE_BYTES>::new());
//! module.provision(&settings)?;
//!
//! // A pulse every 20 ms, which is 1000 frames.
//! for turn in 0..5 {
//!     module.handle_edge(turn * u64::from(TIMER_HZ) / 50, Tacho::of::<1>(), Edge::Leading);
//!     module.handle_samples(&[[ideal::adc_code(&settings, CH1, 3.0), 0, 0, 0]; 1000]);
//! }
//! assert_eq!(module.registers().get(CH1.main_value()), 3000.0);
//! # Ok::<(), vibro_devices::model::StorageError>(())
//! ```

mod angle;
mod channel;
mod comparator;
mod cycle;
mod display;
mod eccentricity;
mod excursion;
mod hooks;
pub mod ideal;
mod outputs;
mod overspeed;
mod pin;
mod pulses;
mod trigger;

use core::time::Duration;

use vibrobit_regs::mk22::{Analog, CH1, Channel, ChannelStatus, Comparator, Mk22, Outputs, Pin, Tacho};
use vibrobit_regs::vibrobit::Edge;

use crate::vibrobit::model::menu::{Menu, Shown};
use crate::vibrobit::model::{self as shared, Button, Config, Kind, Panel, Readout};
use channel::Function;

/// How many frames of samples make a second.
pub const SAMPLE_RATE_HZ: u32 = 50_000;
/// The rate of the timer that stamps tachometer edges. It reads 0 at the first frame.
pub const TIMER_HZ: u32 = 10_000_000;
/// The bytes of storage that the settings take.
pub const STORAGE_BYTES: usize = Model::<()>::STORAGE_BYTES;

const CYCLE: Duration = Duration::from_millis(100);
const CYCLE_FRAMES: u64 = SAMPLE_RATE_HZ as u64 / 10;
const MILLISECOND_FRAMES: usize = SAMPLE_RATE_HZ as usize / 1000;
const TICKS_PER_FRAME: u64 = (TIMER_HZ / SAMPLE_RATE_HZ) as u64;
/// The registers that hold ADC values have 16 bits, as table 48 says, where the converter has 12.
const ADC_STEPS_PER_CODE: f32 = 16.0;

type Registers = vibrobit_regs::Image<Mk22>;
type Frame = [u16; Channel::COUNT];

/// An MK22 that keeps its settings in `S`.
///
/// After [`power_up`](shared::Model::power_up), hand it edges and frames in the order of their times. Edges may run up
/// to half a second ahead of the frames, but never behind them. Every 0.1 s of frames gives new results; the overspeed
/// protection acts after every millisecond of them.
pub type Model<S> = shared::Model<Measuring, S>;

/// What makes a Vibrobit model an MK22.
#[derive(Debug)]
pub struct Measuring {
    /// The ADC's clock, which a reset does not stop.
    frames: u64,
    sums: [excursion::Sums; Channel::COUNT],
    channels: [channel::State; Channel::COUNT],
    pulses: pulses::Pulses,
    overspeed: overspeed::Overspeed,
    pins: [pin::State; Pin::COUNT],
    comparators: [comparator::State; Comparator::COUNT],
    eccentricity: eccentricity::State,
    angle: angle::State,
    analogs: outputs::Analogs,
    menu: Menu,
    rule_fault: bool,
}

impl Kind for Measuring {
    type Device = Mk22;
}

impl Measuring {
    const fn function(&self, channel: Channel) -> Function {
        self.channels[channel.index()].function
    }

    fn channels_on(&self) -> [bool; Channel::COUNT] {
        self.channels.each_ref().map(|state| state.function != Function::Off)
    }

    fn shown_channel(&self) -> Channel {
        Channel::all().nth(self.menu.channel).unwrap_or(CH1)
    }
}

impl<S> Model<S> {
    /// A module that is switched off.
    pub const fn new(config: Config, storage: S) -> Self {
        let kind = Measuring {
            frames: 0,
            sums: [excursion::Sums::EMPTY; _],
            channels: [channel::State::OFF; _],
            pulses: pulses::Pulses::new(),
            overspeed: overspeed::Overspeed::new(),
            pins: [pin::State::NEW; _],
            comparators: [comparator::State::OFF; _],
            eccentricity: eccentricity::State::new(),
            angle: angle::State::OFF,
            analogs: outputs::Analogs::OFF,
            menu: Menu::HOME,
            rule_fault: false,
        };
        Self::with_kind(config, kind, storage)
    }

    /// Takes frames of 12-bit ADC codes, one for each channel.
    pub fn handle_samples(&mut self, mut frames: &[[u16; Channel::COUNT]]) {
        while !frames.is_empty() {
            let room = MILLISECOND_FRAMES - (self.kind.frames % MILLISECOND_FRAMES as u64) as usize;
            let (now, later) = frames.split_at(room.min(frames.len()));
            self.kind.take_frames(&mut self.shared, now);
            frames = later;
        }
    }

    /// Takes an edge at a pulse input, stamped by the timer. Those of the other polarity are ignored.
    pub fn handle_edge(&mut self, tick: u64, tacho: Tacho, edge: Edge) {
        let config = self.kind.pulses.handle_edge(tick, tacho, edge);
        if let Some(config) = config.filter(|_| self.kind.channels[tacho.index()].function == Function::Overspeed) {
            self.kind.overspeed.handle_edge(tick, &config);
        }
    }

    /// The pulses per turn in force on an input: its own, or those of the eccentricity if its channel measures no speed.
    pub const fn teeth(&self, tacho: Tacho) -> u16 {
        self.kind.pulses.input(tacho).teeth()
    }

    /// Ignores edges that come sooner than this after the last; 50 ms or more turns that off again.
    ///
    /// This is the manual's PulsePeriodMin, to which it gives no address. It outlasts a reset.
    pub fn set_min_pulse_period(&mut self, tacho: Tacho, period: Duration) {
        self.kind.pulses.set_min_period(tacho, period);
    }

    /// Takes a press of a button of the seven-segment front panel.
    pub fn handle_button(&mut self, button: Button) {
        let limits = channel::limits(&self.shared.registers, self.kind.shown_channel());
        self.kind.menu.press(button, &self.kind.channels_on(), &limits);
    }

    /// The outputs that conduct and the LEDs that are lit. Unlike the register, this shows the effect of blocking.
    pub fn outputs(&self) -> Outputs {
        let demanded = self.shared.registers.get(Mk22.outputs());
        let leds = Outputs::WARNING_LED | Outputs::ALARM_LED;
        let terminals = self.shared.terminals((demanded - leds).bits().into(), Outputs::OUTPUT12.bits().into());
        Outputs::from_bits_retain(terminals as u16) | demanded & leds
    }

    /// The 12-bit code for the DAC of a current output.
    pub fn dac_code(&self, output: Analog) -> u16 {
        if self.shared.has_lost_settings() { 0 } else { self.kind.analogs.code(&self.shared.registers, output) }
    }

    /// The edge with which firmware is to pass on the pulses of `tacho`, through the logic output of the same number,
    /// if it is to.
    pub fn repeated_edge(&self, tacho: Tacho) -> Option<Edge> {
        self.kind.pulses.repeated_edge(tacho)
    }

    /// Whether the 'Ok' LED flashes, for a sensor that fails its test.
    pub fn is_ok_led_flashing(&self) -> bool {
        self.kind.channels.iter().any(|channel| channel.watch.sensor.is_out_of_range())
    }

    /// A channel's main value as the LCD shows it; `None`, for dashes, while the channel is off or its sensor has failed.
    pub fn readout(&self, channel: Channel) -> Option<Readout> {
        let registers = &self.shared.registers;
        let dashes = ChannelStatus::OFF | ChannelStatus::SENSOR_LOW | ChannelStatus::SENSOR_HIGH;
        (!registers.get(channel.status()).intersects(dashes)).then(|| display::value(registers, channel, display::LCD))
    }

    /// The seven-segment front panel; `None`, for 'OFF', while every channel is off.
    pub fn panel(&self) -> Option<Panel> {
        let (registers, channel) = (&self.shared.registers, self.kind.shown_channel());
        let shown = Shown {
            watch: &self.kind.channels[channel.index()].watch,
            value: display::value(registers, channel, Readout::FOUR_DIGITS),
            current_ma: registers.get(channel.sensor_current()),
            levels: channel::limits(registers, channel).map(|limit| display::level(registers, channel, limit.level)),
            is_testing: false,
        };
        (self.kind.function(channel) != Function::Off).then(|| self.kind.menu.panel(&shown))
    }
}

/// ADC codes as a register holds them.
fn adc_steps(codes: f32) -> u16 {
    libm::roundf(codes * ADC_STEPS_PER_CODE) as u16
}
