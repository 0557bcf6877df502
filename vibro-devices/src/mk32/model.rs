//! The MK32 itself, for firmware and for simulation.
//!
//! ```
//! use vibro_devices::mk32::model::{Memory, Model, SAMPLE_RATE_HZ, STORAGE_BYTES, ideal};
//! use vibro_devices::{model::RamStorage, vibrobit::model::Config};
//! use vibrobit_regs::mk32::{CH1, ChannelMode};
//!
//! let mut settings = ideal::factory_settings();
//! settings.set(CH1.enabled(), true);
//! settings.set(CH1.mode(), ChannelMode::Rms);
//! settings.set(CH1.ac_max(), 15.0);
//!
//! let mut module = Model::new(Config::new(), Box::new(Memory::new()), RamStorage::<STORAGE_BYTES>::new());
//! module.provision(&settings)?;
//!
//! // A third of the range, at 80 Hz.
//! for n in 0..SAMPLE_RATE_HZ {
//!     let phase = std::f32::consts::TAU * 80.0 * n as f32 / SAMPLE_RATE_HZ as f32;
//!     module.handle_samples(&[[ideal::adc_code(&settings, CH1, 12.0 + 8.0 / 3.0 * phase.sin()), 0, 0, 0]]);
//!     while module.poll_work() {}
//! }
//! assert!((module.registers().get(CH1.main_value()) - 5.0).abs() < 0.01);
//! # Ok::<(), vibro_devices::model::StorageError>(())
//! ```

mod capture;
mod channel;
mod cycle;
mod hooks;
pub mod ideal;
mod legacy;
mod level;
mod orders;
mod outputs;
mod protection;
mod samples;
mod speed;
mod virtuals;

use core::borrow::BorrowMut;

use dsp_core::order::Tracker;
use vibrobit_regs::mk32::{Analog, Channel, ChannelMode, Faults, Jump, Legacy, Mk32, Output, Outputs, System, Tacho};
use vibrobit_regs::vibrobit::{DisplayFormat, Edge, Protocol};

use crate::vibrobit::model::behaviour::Behaviour;
use crate::vibrobit::model::{self as shared, Config, Kind, PortId, Readout};

/// How many frames of samples make a second.
pub const SAMPLE_RATE_HZ: u32 = 4096;
/// The rate of the timer that stamps tachometer edges. It reads 0 at the first frame.
pub const TIMER_HZ: u32 = 25_000_000;
/// The bytes of storage that the settings take.
pub const STORAGE_BYTES: usize = Model::<Memory, ()>::STORAGE_BYTES;

const CYCLE: core::time::Duration = core::time::Duration::from_millis(500);
/// The `adc.*` registers and the calibration count in fractions of a code.
const ADC_STEPS_PER_CODE: f32 = 1024.0;

type Registers = vibrobit_regs::Image<Mk32>;

/// An MK32 that works in `M` (a [`Memory`], boxed or borrowed) and keeps its settings in `S`.
///
/// After [`power_up`](shared::Model::power_up), hand it frames and edges in the order of their times, and call
/// `poll_work` until it has nothing left to do. Every half second of samples gives new results.
pub type Model<M, S> = shared::Model<Measuring<M>, S>;

/// The large buffers of a [`Model`]. A new one is all zeros, so in a `static` it takes no flash.
pub struct Memory {
    samples: samples::Samples,
    trackers: [Tracker; Channel::COUNT],
    scratch: [i32; samples::WINDOW],
    captured: [f32; capture::POINTS],
}

impl Memory {
    /// Empty buffers.
    #[allow(clippy::large_stack_arrays, reason = "firmware builds it at compile time")]
    pub const fn new() -> Self {
        Self {
            samples: samples::Samples::new(),
            trackers: [const { Tracker::new() }; _],
            scratch: [0; _],
            captured: [0.0; _],
        }
    }
}

impl Default for Memory {
    fn default() -> Self {
        Self::new()
    }
}

impl core::fmt::Debug for Memory {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Memory").finish_non_exhaustive()
    }
}

/// What makes a Vibrobit model an MK32.
#[derive(Debug)]
pub struct Measuring<M> {
    memory: M,
    protocol: Protocol,
    logic_input: bool,
    job: Option<cycle::Job>,
    channels: [channel::State; Channel::COUNT],
    tachos: speed::Tachos,
    protection: protection::Protection,
    analogs: outputs::Analogs,
    rule_fault: bool,
}

impl<M: BorrowMut<Memory>> Kind for Measuring<M> {
    type Device = Mk32;
}

impl<M: BorrowMut<Memory>, S> Model<M, S> {
    /// A module that is switched off.
    pub const fn new(config: Config, memory: M, storage: S) -> Self {
        let kind = Measuring {
            memory,
            protocol: Protocol::Vibrobit,
            logic_input: false,
            job: None,
            channels: [channel::State::OFF; _],
            tachos: speed::Tachos::new(),
            protection: protection::Protection::new(),
            analogs: outputs::Analogs::OFF,
            rule_fault: false,
        };
        Self::with_kind(config, kind, storage)
    }

    /// Makes the RS485 port speak ModbusRTU as an MK22 does, or VibrobitRTU again. A real MK32 has only the latter.
    pub fn set_protocol(&mut self, protocol: Protocol) {
        self.kind.protocol = protocol;
        self.restart_port(PortId::First);
    }

    /// Takes frames of 12-bit ADC codes, one for each channel.
    ///
    /// If a quarter second of frames comes while a cycle's work is undone, this call does that work first. So no cycle
    /// is ever lost, but firmware that wants short calls keeps up with [`poll_work`](Self::poll_work).
    pub fn handle_samples(&mut self, mut frames: &[[u16; Channel::COUNT]]) {
        while !frames.is_empty() {
            let samples = &mut self.kind.memory.borrow_mut().samples;
            let room = samples.room(self.kind.job.as_ref().map(cycle::Job::end));
            let (now, later) = frames.split_at(room.min(frames.len()));
            frames = later;
            if room == 0 {
                while self.poll_work() {}
            } else if samples.push(now) {
                self.kind.begin_cycle(&self.shared);
            }
        }
    }

    /// Takes an edge at a tachometer input, stamped by the timer. Those of the other polarity are ignored.
    pub fn handle_edge(&mut self, tick: u64, tacho: Tacho, edge: Edge) {
        self.kind.tachos.handle_edge(tick, tacho, edge);
    }

    /// Takes the state of the logic input, which rules and masks see from the next cycle.
    pub const fn handle_logic_input(&mut self, active: bool) {
        self.kind.logic_input = active;
    }

    /// Clears the flags of the jump detectors that watch `channel`, as holding the 'Mode' button does.
    pub fn acknowledge_jumps(&mut self, channel: Channel) {
        let registers = &mut self.shared.registers;
        for jump in Jump::all() {
            if protection::belongs_to(registers.get(jump.parameter()), channel) {
                self.kind.protection.restart_jump(registers, jump);
            }
        }
        self.kind.settle(&mut self.shared);
    }

    /// Does one step of a cycle's work, two transforms at most, and returns whether more is waiting.
    ///
    /// Ports can be served between steps. The last step publishes all results at once.
    pub fn poll_work(&mut self) -> bool {
        self.kind.step(&mut self.shared)
    }

    /// The outputs that conduct and the LEDs that are lit. Unlike the register, this shows the effect of blocking.
    pub fn outputs(&self) -> Outputs {
        let demanded = self.shared.registers.get(Mk32.outputs());
        let leds = Outputs::WARNING_LED | Outputs::ALARM_LED;
        let terminals = self.shared.terminals((demanded - leds).bits(), Outputs::from(Output::of::<12>()).bits());
        Outputs::from_bits_retain(terminals) | demanded & leds
    }

    /// The 12-bit code for the DAC of a current output.
    pub fn dac_code(&self, output: Analog) -> u16 {
        if self.shared.has_lost_settings() { 0 } else { self.kind.analogs.code(&self.shared.registers, output) }
    }

    /// The edge with which firmware is to pass on the pulses of `tacho` to other modules, if it is to.
    pub fn repeated_edge(&self, tacho: Tacho) -> Option<Edge> {
        self.kind.tachos.repeated_edge(tacho)
    }

    /// The main value at one of the display's four positions; `None` while its channel is faulty.
    pub fn readout(&self, position: Legacy) -> Option<Readout> {
        let registers = &self.shared.registers;
        let (channel, format) = if registers.get(System.legacy_enabled()) {
            (registers.get(position.source()).channel()?, registers.get(System.display_format()))
        } else {
            Channel::new(position.number()).map(|channel| (channel, fitting_format(registers, channel)))?
        };
        let is_sound = !registers.get(Mk32.faults()).contains(Faults::from(channel));
        is_sound.then(|| Readout::new(registers.get(channel.main_value()), format))
    }
}

/// The finest format that holds the channel's range.
fn fitting_format(registers: &Registers, channel: Channel) -> DisplayFormat {
    let range = match registers.get(channel.status()).mode() {
        ChannelMode::Dc => [registers.get(channel.dc_min()), registers.get(channel.dc_max())],
        ChannelMode::Speed => return DisplayFormat::Whole,
        _ => [0.0, registers.get(channel.ac_max())],
    };
    let fits = |&format: &_| range.iter().all(|&end| Readout::fits(end, format, Readout::FOUR_DIGITS));
    let finer = [DisplayFormat::ThreeDecimals, DisplayFormat::TwoDecimals, DisplayFormat::OneDecimal];
    finer.into_iter().find(fits).unwrap_or(DisplayFormat::Whole)
}
