//! Two ends on a simulated bus.

use flatstream::{Config, Endpoint, Fault, Frame, Mode, sim};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

pub(crate) const CAPACITY: usize = 70;
pub(crate) type Message = Vec<u8>;

pub(crate) const MULTI: Mode = Mode::STANDARD.with_multi_segment(true);
pub(crate) const LARGE: Mode = Mode::STANDARD.with_large_segments(true);
pub(crate) const BOTH: Mode = MULTI.with_large_segments(true);
pub(crate) const MODES: [Mode; 4] = [Mode::STANDARD, MULTI, LARGE, BOTH];

pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(4810), failure_persistence: None, ..ProptestConfig::default() }
}

/// Every mode with every MTU that can carry payload in it.
pub(crate) fn framings() -> impl Strategy<Value = (Mode, usize)> {
    (prop::sample::select(&MODES), prop_oneof![1..=8usize, 1..=CAPACITY])
        .prop_filter("an MTU of 1 needs large segments", |&(mode, mtu)| mtu > 1 || [LARGE, BOTH].contains(&mode))
}

pub(crate) fn messages() -> impl Strategy<Value = Vec<Message>> {
    let message = |lengths| prop::collection::vec(any::<u8>(), lengths);
    prop::collection::vec(prop_oneof![3 => message(0..10), 1 => message(55..140)], 0..8)
}

pub(crate) struct Station {
    pub(crate) end: Endpoint<CAPACITY, CAPACITY>,
    pub(crate) outbox: Vec<Message>,
    pub(crate) received: Vec<Message>,
    pub(crate) faults: Vec<Fault>,
    buffer: [u8; 256],
}

impl Station {
    pub(crate) fn new(config: Config) -> Self {
        let end = Endpoint::new(config).unwrap();
        Self { end, outbox: Vec::new(), received: Vec::new(), faults: Vec::new(), buffer: [0; 256] }
    }

    pub(crate) fn restart(&mut self) {
        self.end = Endpoint::new(self.end.config()).unwrap();
        self.buffer.fill(0xEE);
    }

    pub(crate) fn step(&mut self, frame: &Frame<CAPACITY>) -> Frame<CAPACITY> {
        for fragment in self.end.handle_frame(frame) {
            self.received.extend(fragment.assemble(&mut self.buffer).unwrap().map(<[u8]>::to_vec));
        }
        let mut waiting = &self.outbox[..];
        let frame = self.end.poll_transmit(&mut waiting);
        self.outbox.drain(..self.outbox.len() - waiting.len());
        self.faults.extend(std::iter::from_fn(|| self.end.poll_fault()));
        frame
    }
}

pub(crate) struct Pair {
    pub(crate) controller: Station,
    pub(crate) module: Station,
    pub(crate) bus: sim::Bus<Frame<CAPACITY>, Frame<CAPACITY>>,
    pub(crate) inputs: Frame<CAPACITY>,
}

impl Pair {
    pub(crate) fn new(controller: Config, module: Config, bus: sim::Config) -> Self {
        let (controller, module) = (Station::new(controller), Station::new(module));
        Self { controller, module, bus: sim::Bus::new(bus).unwrap(), inputs: Frame::default() }
    }

    /// A synchronized link on which only the module transmits.
    pub(crate) fn simplex(mtu: usize, module: Config, bus: sim::Config) -> Self {
        let mut pair = Self::new(Config::new().with_mtus(0, mtu), module.with_mtus(mtu, 0), bus);
        pair.run_until(|pair| pair.module.end.can_transmit());
        pair
    }

    pub(crate) fn step(&mut self) {
        let outputs = self.controller.step(&self.inputs);
        self.inputs = self.bus.exchange(&outputs, |outputs| self.module.step(outputs));
    }

    pub(crate) fn run(&mut self, task_cycles: usize) {
        (0..task_cycles).for_each(|_| self.step());
    }

    /// Returns the bus cycles that it took.
    pub(crate) fn run_until(&mut self, done: impl Fn(&Self) -> bool) -> u64 {
        let start = self.bus.cycles();
        while !done(self) {
            assert!(self.bus.cycles() - start < 500_000, "the link is stuck");
            self.step();
        }
        self.bus.cycles() - start
    }

    pub(crate) fn drain(&mut self) -> u64 {
        self.run_until(|pair| pair.controller.outbox.is_empty() && pair.module.outbox.is_empty())
    }
}
