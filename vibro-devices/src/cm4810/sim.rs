//! A model behind a simulated X2X Link, for tests of programs that use the [driver](super::Driver).

use core::time::Duration;

use flatstream::sim::{Bus, Config, Error};
use vibrobit_regs::Address;
use vibrobit_rtu::blocking::Blocking;

use super::driver::{Acyclic, Cyclic};
use super::{Inputs, Model, Outputs, SAMPLE_RATE_HZ, model};

/// A [`Model`], the bus to it and the signal `S` at its inputs, on virtual time.
///
/// Each bus cycle advances the model by its [`bus_cycle`](model::Config::bus_cycle). Acyclic access takes no time and
/// is never lost.
pub struct Rack<M, S> {
    model: Model<M>,
    bus: Bus<Outputs, Inputs>,
    task_cycles: u16,
    signal: S,
    elapsed: Duration,
    samples: u64,
}

impl<M: AsMut<[i32]>, S: FnMut(f64) -> [i32; 4]> Rack<M, S> {
    /// `signal` is given the time of each sample in seconds, and returns the [codes](model::ideal::adc_code) of the channels.
    pub fn new(model: Model<M>, bus: Config, signal: S) -> Result<Self, Error> {
        Ok(Self {
            model,
            bus: Bus::new(bus)?,
            task_cycles: bus.task_cycles(),
            signal,
            elapsed: Duration::ZERO,
            samples: 0,
        })
    }

    /// The module.
    pub const fn model(&self) -> &Model<M> {
        &self.model
    }

    /// The module, to break its wires.
    pub const fn model_mut(&mut self) -> &mut Model<M> {
        &mut self.model
    }

    /// The bus, to lose cycles on.
    pub const fn link_mut(&mut self) -> &mut Bus<Outputs, Inputs> {
        &mut self.bus
    }

    /// The virtual time so far.
    pub const fn elapsed(&self) -> Duration {
        self.elapsed
    }
}

impl<M: AsMut<[i32]>, S> Acyclic for Rack<M, S> {
    type Error = model::Error;

    async fn read(&mut self, register: Address) -> Result<u32, model::Error> {
        self.model.read(register)
    }

    async fn write(&mut self, register: Address, value: u32) -> Result<(), model::Error> {
        self.model.write(register, value)
    }
}

impl<M: AsMut<[i32]>, S: FnMut(f64) -> [i32; 4]> Cyclic for Rack<M, S> {
    fn cycle_time(&self) -> Duration {
        self.model.config().bus_cycle().saturating_mul(self.task_cycles.into())
    }

    async fn exchange(&mut self, outputs: &Outputs) -> Result<Inputs, model::Error> {
        let rate_hz = f64::from(SAMPLE_RATE_HZ);
        Ok(self.bus.exchange(outputs, |outputs| {
            self.elapsed = self.elapsed.saturating_add(self.model.config().bus_cycle());
            let due = (self.elapsed.as_secs_f64() * rate_hz) as u64;
            while self.samples < due {
                let moments = (self.samples..due).take(128).map(|sample| sample as f64 / rate_hz);
                let block: heapless::Vec<_, 128> = moments.map(&mut self.signal).collect();
                self.model.handle_samples(&block);
                self.samples += block.len() as u64;
            }
            self.model.handle_cycle(outputs)
        }))
    }
}

impl<M, S> Blocking for Rack<M, S> {}

impl<M, S> core::fmt::Debug for Rack<M, S> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Rack").field("model", &self.model).field("elapsed", &self.elapsed).finish_non_exhaustive()
    }
}
