//! A simulated bus for tests: latency, lost cycles and a slow task.
//!
//! As on X2X Link and POWERLINK, the receiver of a lost cycle sees the last good data once more. The bus carries
//! any type, so a whole process image travels as well as one [`Frame`](crate::Frame).

/// The longest round trip that a [`Bus`] can hold.
pub const MAX_ROUND_TRIP_CYCLES: u8 = 16;

/// A bus that cannot be simulated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// See [`Config::with_round_trip_cycles`].
    #[error("expected a round trip of 1 to {MAX_ROUND_TRIP_CYCLES} cycles, got {0}")]
    RoundTrip(u8),
    /// See [`Config::with_loss_percent`].
    #[error("expected a loss of 0 to 100 percent, got {0}")]
    Loss(u8),
    /// See [`Config::with_task_cycles`].
    #[error("expected a task cycle of at least one bus cycle, got 0")]
    TaskCycles,
}

/// How a [`Bus`] behaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Config {
    round_trip_cycles: u8,
    loss_percent: u8,
    task_cycles: u16,
    seed: u64,
}

impl Config {
    /// A sound X2X Link: a round trip of five cycles, no loss, and a task that runs in every cycle.
    pub const fn new() -> Self {
        Self { round_trip_cycles: 5, loss_percent: 0, task_cycles: 1, seed: 0 }
    }

    /// The cycles from writing a sequence to the first cycle that can act on its acknowledgement.
    #[must_use]
    pub const fn with_round_trip_cycles(self, round_trip_cycles: u8) -> Self {
        Self { round_trip_cycles, ..self }
    }

    /// The chance of losing a cycle, drawn for each direction on its own.
    #[must_use]
    pub const fn with_loss_percent(self, loss_percent: u8) -> Self {
        Self { loss_percent, ..self }
    }

    /// The same seed loses the same cycles.
    #[must_use]
    pub const fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The bus cycles in one cycle of the controller's task. The task sees only the last of them.
    #[must_use]
    pub const fn with_task_cycles(self, task_cycles: u16) -> Self {
        Self { task_cycles, ..self }
    }

    /// The bus cycles that each [`Bus::exchange`] runs.
    pub const fn task_cycles(&self) -> u16 {
        self.task_cycles
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::new()
    }
}

/// Carries a controller's `Outputs` to a module, and the module's answer back as `Inputs`.
#[derive(Clone, Debug)]
pub struct Bus<Outputs, Inputs> {
    config: Config,
    outputs: Line<Outputs>,
    inputs: Line<Inputs>,
    random: u64,
    cycles: u64,
}

impl<Outputs: Clone + Default, Inputs: Clone + Default> Bus<Outputs, Inputs> {
    /// A bus on which both sides see default values until the first data arrives.
    pub fn new(config: Config) -> Result<Self, Error> {
        let round_trip = config.round_trip_cycles;
        if !(1..=MAX_ROUND_TRIP_CYCLES).contains(&round_trip) {
            return Err(Error::RoundTrip(round_trip));
        }
        if config.loss_percent > 100 {
            return Err(Error::Loss(config.loss_percent));
        }
        if config.task_cycles == 0 {
            return Err(Error::TaskCycles);
        }
        // One cycle of the round trip passes between two calls of `exchange`.
        let (outputs, inputs) = (Line::new(round_trip / 2), Line::new((round_trip - 1) / 2));
        Ok(Self { config, outputs, inputs, random: config.seed, cycles: 0 })
    }

    /// Runs one cycle of the controller's task, calling `module` once in each bus cycle. Returns the inputs that the
    /// task sees next.
    pub fn exchange(&mut self, outputs: &Outputs, mut module: impl FnMut(&Outputs) -> Inputs) -> Inputs {
        for _ in 0..self.config.task_cycles {
            let (lose_outputs, lose_inputs) = (self.draw_loss(), self.draw_loss());
            self.outputs.shift(outputs.clone(), lose_outputs);
            self.inputs.shift(module(&self.outputs.received), lose_inputs);
            self.cycles += 1;
        }
        self.inputs.received.clone()
    }

    /// Loses the next `cycles` bus cycles on their way to the module.
    pub const fn lose_outputs(&mut self, cycles: u32) {
        self.outputs.outage_cycles = cycles;
    }

    /// Loses the next `cycles` bus cycles on their way to the controller.
    pub const fn lose_inputs(&mut self, cycles: u32) {
        self.inputs.outage_cycles = cycles;
    }

    /// The bus cycles so far.
    pub const fn cycles(&self) -> u64 {
        self.cycles
    }

    /// Knuth's MMIX generator, of which only the high bits are random enough.
    fn draw_loss(&mut self) -> bool {
        self.random = self.random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((self.random >> 32) * 100) >> 32 < u64::from(self.config.loss_percent)
    }
}

/// One direction.
#[derive(Clone, Debug)]
struct Line<T> {
    under_way: [T; MAX_ROUND_TRIP_CYCLES as usize / 2],
    latency_cycles: u8,
    outage_cycles: u32,
    received: T,
}

impl<T: Default> Line<T> {
    fn new(latency_cycles: u8) -> Self {
        Self { under_way: Default::default(), latency_cycles, outage_cycles: 0, received: T::default() }
    }

    fn shift(&mut self, sent: T, lost: bool) {
        let stages = self.under_way.iter_mut().take(self.latency_cycles.into());
        let arrived = stages.fold(sent, |value, stage| core::mem::replace(stage, value));
        if !lost && self.outage_cycles == 0 {
            self.received = arrived;
        }
        self.outage_cycles = self.outage_cycles.saturating_sub(1);
    }
}
