//! Counts the instructions of each contest on QEMU's Cortex-M4.

#![no_std]
#![no_main]

use core::fmt::Arguments;
use core::panic::PanicInfo;

use cortex_m::peripheral::syst::SystClkSource;
use cortex_m::peripheral::{Peripherals, SYST};
use cortex_m_semihosting::{debug, heprintln, hprintln};

/// The core clock is 25 MHz, and `-icount shift=0` runs an instruction each nanosecond.
const INSTRUCTIONS_PER_TICK: u32 = 40;
const TICK_MASK: u32 = 0xFF_FFFF;

struct Counter;

impl contests::Judge for Counter {
    fn judge(&mut self, name: Arguments<'_>, peer_name: &str, contestants: [&mut dyn FnMut(); 3]) {
        let [overhead, ours, peer] = contestants.map(instructions);
        hprintln!("{}|{}|{}|{}|instructions", name, ours - overhead, peer - overhead, peer_name);
    }
}

/// Forty calls take as many ticks as one takes instructions.
fn instructions(contestant: &mut dyn FnMut()) -> u32 {
    let start = SYST::get_current();
    (0..INSTRUCTIONS_PER_TICK).for_each(|_| contestant());
    start.wrapping_sub(SYST::get_current()) & TICK_MASK
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let mut systick = Peripherals::take().expect("taken once").SYST;
    systick.set_clock_source(SystClkSource::Core);
    systick.set_reload(TICK_MASK);
    systick.clear_current();
    systick.enable_counter();
    contests::run(&mut Counter);
    loop {
        debug::exit(debug::EXIT_SUCCESS);
    }
}

#[panic_handler]
fn panic(info: &PanicInfo<'_>) -> ! {
    heprintln!("{}", info);
    loop {
        debug::exit(debug::EXIT_FAILURE);
    }
}
