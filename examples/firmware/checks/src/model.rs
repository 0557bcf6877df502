//! The firmware's monitor on a board whose time is ours to set.

use firmware::machine::Machine;
use firmware::{Board, Input, Monitor, settings};
use vibrobit_regs::Device;
use vibrobit_regs::mk32::{Analog, Mk32, Outputs};
use vibrobit_rtu::Instant;

use crate::Digest;

/// Long enough for the start-up block to end and for every result to settle.
pub const CYCLES: u64 = 24;

/// A board with nothing but the generated machine, and a line to which one can speak.
#[derive(Default)]
pub struct Bench {
    pub now: Instant,
    pub machine: Machine,
    /// The bytes of a request that have yet to arrive.
    pub request: &'static [u8],
    pub reply_len: usize,
}

impl Board for Bench {
    fn now(&mut self) -> Instant {
        self.now
    }

    fn poll_input(&mut self) -> Option<Input<'_>> {
        self.machine.poll_input(self.now)
    }

    fn poll_byte(&mut self) -> Option<(Instant, u8)> {
        Some((self.now, *self.request.split_off_first()?))
    }

    fn transmit(&mut self, reply: &[u8]) {
        self.reply_len = reply.len();
    }

    fn set_baud(&mut self, _: u32) {}

    fn set_outputs(&mut self, _: Outputs) {}

    fn set_dac(&mut self, _: Analog, _: u16) {}
}

/// Starts `monitor` as the firmware does, and returns a checksum of all registers after each of the first cycles.
pub fn run(monitor: &mut Monitor<'_>, bench: &mut Bench) -> u32 {
    monitor.model.provision(&settings::turbine()).unwrap();
    Digest::of(|digest| {
        for cycle in 1..=CYCLES {
            bench.now = Instant::from_millis(500 * cycle);
            while monitor.poll(bench) {}
            let registers = monitor.model.registers();
            // The capture buffer is not among the registers.
            let areas = Mk32::MAP.areas().iter().filter_map(|area| registers.bytes(area.address(), area.bytes()).ok());
            areas.for_each(|bytes| digest.bytes(bytes));
        }
    })
}
