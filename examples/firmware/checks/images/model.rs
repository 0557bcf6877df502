//! Prints the checksum of the model, and then what one more cycle costs, with a request coming in as it begins.

#![no_std]
#![no_main]

use core::hint::black_box;
use core::time::Duration;

use checks::model::{Bench, CYCLES};
use cortex_m::peripheral::syst::SystClkSource;
use cortex_m::peripheral::{Peripherals, SYST};
use cortex_m_semihosting::hprintln;
use firmware::Monitor;
use firmware::machine::Machine;
use vibro_devices::mk32::model::Memory;
use vibrobit_rtu::Instant;

mod report_panic;

/// The core clock is 25 MHz, and `-icount shift=0` runs an instruction each nanosecond.
const INSTRUCTIONS_PER_TICK: u32 = 40;
const TICK_MASK: u32 = 0xFF_FFFF;
/// How fast the bench's time passes while the monitor computes.
const INSTRUCTIONS_PER_US: u32 = 64;

/// Unit 1 is asked for the 244 bytes of results at address 0.
const REQUEST: [u8; 8] = [0x01, 0x03, 0x00, 0x00, 0x00, 0xF4, 0x44, 0x4D];
const REPLY_LEN: usize = 3 + 244 + 2;

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut MEMORY: Memory = Memory::new();

    let (mut monitor, mut bench) = (Monitor::new(MEMORY), Bench::default());
    hprintln!("model {:08x}", checks::model::run(&mut monitor, &mut bench));

    let mut systick = Peripherals::take().unwrap().SYST;
    systick.set_clock_source(SystClkSource::Core);
    systick.set_reload(TICK_MASK);
    systick.enable_counter();

    // The main loop wakes every millisecond, as on the board, and the last time is the one that completes the cycle.
    let mut total = 0;
    for _ in 0..499 {
        bench.now += Duration::from_millis(1);
        total += instructions(|| assert!(!monitor.poll(&mut bench)));
    }
    bench.now += Duration::from_millis(1);
    bench.request = &REQUEST;
    let (mut longest, mut is_busy, mut was_answered) = (0, true, false);
    while is_busy {
        let step = instructions(|| is_busy = monitor.poll(&mut bench));
        was_answered |= is_busy && bench.reply_len == REPLY_LEN;
        bench.now += Duration::from_micros((step / INSTRUCTIONS_PER_US).into());
        (total, longest) = (total + step, longest.max(step));
    }
    assert_eq!(monitor.model.cycles(), CYCLES + 1);
    assert!(was_answered, "the port was not answered before the cycle's end");

    // A real ADC costs no instructions for making up its signal.
    let (mut machine, elapsed) = (Machine::default(), bench.now - Instant::from_millis(500 * CYCLES));
    let generator = instructions(|| while black_box(machine.poll_input(Instant::ZERO + elapsed)).is_some() {});
    hprintln!("cycle {}", total - generator);
    hprintln!("step {}", longest);
    checks::exit(Ok(()))
}

fn instructions(work: impl FnOnce()) -> u32 {
    let start = SYST::get_current();
    work();
    (start.wrapping_sub(SYST::get_current()) & TICK_MASK) * INSTRUCTIONS_PER_TICK
}
