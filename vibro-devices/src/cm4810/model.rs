//! The module itself, from the converter's codes to the bus.

mod analog;
mod autogain;
mod bands;
mod extremes;
pub mod ideal;
mod input;
mod ring;
mod signals;
mod streams;
mod upload;

use core::time::Duration;

use vibrobit_regs::cm4810::{Band, CH1, CH2, CH3, CH4, Channel, Cm4810, Control, Item, Speed, Status, Values};
use vibrobit_regs::{Address, Device};

use self::extremes::Extremes;
use self::input::Input;
use self::streams::Streams;
use super::range::WINDOW;
use super::{FULL_SCALE, Inputs, Outputs, Readings, Setup, setup};

/// How many frames of samples make a second.
pub const SAMPLE_RATE_HZ: f32 = 51_562.5;

/// The length of the memory that a model needs: 2.4 MiB, most of it for the long buffers.
pub const MEMORY_WORDS: usize = SCRATCH + WINDOW;

/// The memory holds each channel's rings, the spectrum that is being uploaded, and the FFT's scratch.
const UPLOAD: usize = Channel::COUNT * signals::WORDS;
const SCRATCH: usize = UPLOAD + WINDOW / 2;

/// 300 ms are a whole number of quarter samples.
const MEASUREMENT_QUARTERS: u32 = 61_875;
const MEASUREMENT_SAMPLES: u32 = MEASUREMENT_QUARTERS.div_ceil(4);

const G_PER_CODE: f32 = 100.0 / FULL_SCALE as f32;
const MM_S2_PER_CODE: f32 = 9806.65 * G_PER_CODE;

/// Why a model cannot be built, or refuses an access.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// See [`MEMORY_WORDS`].
    #[error("expected a memory of {expected} words, found {found}")]
    Memory {
        /// The least that will do.
        expected: usize,
        /// What was given.
        found: usize,
    },
    /// See [`Config::with_bus_cycle`].
    #[error("expected a bus cycle of at least 400 us, found {0:?}")]
    BusCycle(Duration),
    /// The function model has no such register for acyclic access.
    #[error("there is no register {} in this function model", .0.0)]
    NoRegister(Address),
    /// The value is not allowed.
    #[error(transparent)]
    Value(#[from] setup::Error),
    /// A filter cannot be designed.
    #[error(transparent)]
    Filter(#[from] dsp_core::filter::Error),
    /// A stream cannot be set up.
    #[error(transparent)]
    Stream(#[from] flatstream::Error),
}

/// The surroundings of a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Config {
    bus_cycle: Duration,
    settled: bool,
}

impl Config {
    /// A module that has just been switched on, on a bus with a cycle of 2 ms.
    pub const fn new() -> Self {
        Self { bus_cycle: Duration::from_millis(2), settled: false }
    }

    /// The time between calls of [`Model::handle_cycle`], by which ForwardDelay is counted.
    #[must_use]
    pub const fn with_bus_cycle(self, bus_cycle: Duration) -> Self {
        Self { bus_cycle, ..self }
    }

    /// Skips the first 30 s, in which a module reports zeros.
    #[must_use]
    pub const fn with_settled(self, settled: bool) -> Self {
        Self { settled, ..self }
    }

    /// The time between bus cycles.
    pub const fn bus_cycle(&self) -> Duration {
        self.bus_cycle
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::new()
    }
}

/// An X20CM4810 in a memory `M` of [`MEMORY_WORDS`], such as a `Vec<i32>` or a slice of external RAM.
///
/// Time passes in [`handle_samples`](Self::handle_samples). Between any two calls, the bus may run a
/// [cycle](Self::handle_cycle), and [`read`](Self::read) and [`write`](Self::write) registers.
pub struct Model<M> {
    config: Config,
    memory: M,
    setup: Setup,
    outputs: Outputs,
    inputs: [Input; Channel::COUNT],
    streams: Streams,
    extremes: Extremes,
    /// The latest measurement, or the locked one.
    values: Values,
    overflows: Status,
    locked: bool,
    /// The samples that the buffers have taken since they were last unlocked or set up.
    refilled_samples: u32,
    quarters_to_measurement: u32,
    cycles: u64,
}

impl<M: AsMut<[i32]>> Model<M> {
    /// A module with the default [`Setup`]. What `memory` holds does not matter.
    #[allow(clippy::large_stack_arrays, reason = "the filters take 40 KiB, and there may be no heap")]
    pub fn new(config: Config, mut memory: M) -> Result<Self, Error> {
        if memory.as_mut().len() < MEMORY_WORDS {
            return Err(Error::Memory { expected: MEMORY_WORDS, found: memory.as_mut().len() });
        }
        if config.bus_cycle < Duration::from_micros(400) {
            return Err(Error::BusCycle(config.bus_cycle));
        }
        let setup = Setup::new();
        let input = |channel| Input::new(channel, &setup, config.settled);
        Ok(Self {
            config,
            memory,
            outputs: Outputs::default(),
            inputs: [input(CH1)?, input(CH2)?, input(CH3)?, input(CH4)?],
            streams: Streams::new()?,
            extremes: Extremes::new(),
            values: Values::default(),
            overflows: Status::empty(),
            locked: false,
            refilled_samples: 0,
            quarters_to_measurement: MEASUREMENT_QUARTERS,
            cycles: 0,
            setup,
        })
    }

    /// Takes samples at [`SAMPLE_RATE_HZ`]: for each moment the [codes](ideal::adc_code) of all four channels.
    /// How they are cut into blocks changes no result.
    pub fn handle_samples(&mut self, mut samples: &[[i32; Channel::COUNT]]) {
        while let Some(run @ [_, ..]) = samples.split_off(..samples.len().min(signals::RUN).min(self.samples_left())) {
            let recording = !self.locked && self.setup.function_model().streams();
            for input in &mut self.inputs {
                input.handle_samples(run, self.memory.as_mut(), recording);
            }
            self.refilled_samples = self.refilled_samples.saturating_add(run.len() as u32);
            let quarters = 4 * run.len() as u32;
            if quarters >= self.quarters_to_measurement {
                self.quarters_to_measurement += MEASUREMENT_QUARTERS;
                self.measure();
            }
            self.quarters_to_measurement -= quarters;
        }
    }

    /// Runs one bus cycle.
    pub fn handle_cycle(&mut self, outputs: &Outputs) -> Inputs {
        self.apply(*outputs);
        let mut inputs = Inputs::default();
        for (input, analog) in self.inputs.iter_mut().zip(&mut inputs.analog) {
            *analog = input.poll_analog(&self.setup);
        }
        inputs.status = self.status();
        if self.setup.function_model().streams() {
            inputs.value_stream = self.streams.exchange_values(outputs.value_stream);
            let frozen = upload::Frozen { setup: &self.setup, inputs: &self.inputs, memory: self.memory.as_mut() };
            inputs.buffer_stream = self.streams.exchange_buffers(outputs.buffer_stream, self.locked, frozen);
        }
        inputs
    }

    /// Opens or mends the wire to a sensor. The module notices only while it supplies that sensor.
    pub fn set_wire_open(&mut self, channel: Channel, open: bool) {
        self.inputs[channel.index()].set_wire_open(open);
    }

    /// Reads a register acyclically. Signed values are extended to 32 bits.
    pub fn read(&mut self, address: Address) -> Result<u32, Error> {
        let streams = self.setup.function_model().streams();
        let result = Item::all().find_map(|item| match address {
            _ if address == item.address() && !streams => Some(self.values[item]),
            _ if address == item.min_address() => Some(self.extremes.published().min[item]),
            _ if address == item.max_address() => Some(self.extremes.published().max[item]),
            _ => None,
        });
        if let Some(count) = result {
            Ok(count as u32)
        } else if address == Cm4810.status().address() {
            Ok(self.status().bits().into())
        } else if address == Cm4810.min_max_counter().address() {
            Ok(self.extremes.published().measurements.into())
        } else if let Some(channel) = Channel::all().find(|channel| channel.analog_input().address() == address) {
            Ok(self.inputs[channel.index()].poll_analog(&self.setup) as u32)
        } else {
            let setting = Setup::entries().find(|entry| entry.read_address() == Some(address));
            Ok(self.setup.echo(setting.ok_or(Error::NoRegister(address))?.address()).into())
        }
    }

    /// Writes a register acyclically. A cyclic register keeps the value until the next [cycle](Self::handle_cycle).
    pub fn write(&mut self, address: Address, value: u32) -> Result<(), Error> {
        let entry = Cm4810::MAP.entries().find(|entry| entry.access().is_writable() && entry.address() == address);
        let entry = entry.ok_or(Error::NoRegister(address))?;
        if entry.role().is_setting() {
            let mut setup = self.setup.clone();
            setup.set_word(address, value)?;
            return self.configure(&setup);
        }
        let mut outputs = self.outputs;
        if address == Cm4810.control().address() {
            outputs.control = Control::from_bits_retain(setup::check(entry, value)?);
        } else {
            *cyclic_word(&mut outputs, address).ok_or(Error::NoRegister(address))? = setup::check(entry, value)?;
        }
        self.apply(outputs);
        Ok(())
    }

    /// Takes all settings at once. A channel whose filters change starts its measurement anew, and ends a lock. A
    /// band or an analog input that changes forgets its values.
    pub fn configure(&mut self, setup: &Setup) -> Result<(), Error> {
        self.streams.configure(setup, self.config.bus_cycle)?;
        let mut restarted = setup.get(Cm4810.sensor_config()) != self.setup.get(Cm4810.sensor_config());
        for input in &mut self.inputs {
            restarted |= input.configure(setup)?;
        }
        let words = |band: Band, setup: &Setup| {
            let edges = [band.order(), band.tolerance(), band.low(), band.high()];
            (setup.get(band.config()), edges.map(|edge| setup.get(edge)))
        };
        for band in Band::all().filter(|&band| words(band, setup) != words(band, &self.setup)) {
            self.values[band] = 0;
            self.extremes.forget(band.into());
        }
        self.setup.clone_from(setup);
        if restarted {
            (self.locked, self.refilled_samples) = (false, 0);
        }
        self.apply(self.outputs);
        Ok(())
    }

    fn apply(&mut self, outputs: Outputs) {
        if (outputs.control ^ self.outputs.control).contains(Control::MIN_MAX_UPDATE) {
            self.extremes.publish();
        }
        if self.locked && !outputs.control.contains(Control::LOCK) {
            (self.locked, self.refilled_samples) = (false, 0);
        }
        self.inputs.iter_mut().for_each(|input| input.steer_analog(&self.setup, &outputs));
        self.outputs = outputs;
    }

    fn measure(&mut self) {
        let (rings, scratch) = self.memory.as_mut().split_at_mut(SCRATCH);
        let mut results = input::Results::default();
        for input in &mut self.inputs {
            input.measure(&self.setup, self.outputs.speeds, rings, &mut scratch[..WINDOW], &mut results);
        }
        self.cycles += 1;
        self.extremes.count_measurement();
        let streams = self.setup.function_model().streams();
        if streams {
            self.streams.offer(&results.values);
        }
        if streams || !self.locked {
            self.extremes.collect(results.valid());
            (self.values, self.overflows) = (results.values, results.overflows);
        }
        self.locked |=
            self.outputs.control.contains(Control::LOCK) && self.refilled_samples >= self.setup.refill_samples();
    }
}

impl<M> Model<M> {
    /// The surroundings.
    pub const fn config(&self) -> &Config {
        &self.config
    }

    /// The settings in force.
    pub const fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The register Status01.
    pub fn status(&self) -> Status {
        let locked = if self.locked { Status::LOCKED } else { Status::empty() };
        self.inputs.iter().map(Input::status).fold(self.overflows | locked, Status::union)
    }

    /// The latest measurement, or the locked one in function models 2 and 254.
    pub fn results(&self) -> Readings {
        Readings::new(self.values.clone(), self.status(), &self.setup)
    }

    /// The measuring cycles completed since the model was made. Results change when it does.
    pub const fn cycles(&self) -> u64 {
        self.cycles
    }

    /// The samples that end the current measurement.
    pub const fn samples_left(&self) -> usize {
        self.quarters_to_measurement.div_ceil(4) as usize
    }
}

impl<M> core::fmt::Debug for Model<M> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let mut model = f.debug_struct("Model");
        model.field("status", &self.status()).field("cycles", &self.cycles).finish_non_exhaustive()
    }
}

/// The plain word of the process image that is written at `address`.
fn cyclic_word(outputs: &mut Outputs, address: Address) -> Option<&mut u16> {
    let speeds = Speed::all().map(|speed| speed.frequency().address()).zip(&mut outputs.speeds);
    let samples =
        Channel::all().map(|channel| channel.analog_cyclic_samples().address()).zip(&mut outputs.analog_samples);
    let mut words = speeds.chain(samples).chain([(Cm4810.analog_control().address(), &mut outputs.analog_control)]);
    words.find_map(|(at, word)| (at == address).then_some(word))
}
