//! The least that answers: 16 holding registers on a polled UART, with `vibrobit-rtu` alone.

#![no_std]
#![no_main]

use vibrobit_rtu::rtu::Line;
use vibrobit_rtu::server::{Config, Server};
use vibrobit_rtu::{Dialect, Instant, Unit};

mod no_interrupts;

static CONFIG: Config = Config::new(Unit::new(1), Dialect::MODBUS, Line::new(115_200));

const UART_DATA: *mut u32 = 0x4000_4000 as _;
const UART_STATE: *mut u32 = 0x4000_4004 as _;
const UART_CONTROL: *mut u32 = 0x4000_4008 as _;
const UART_DIVIDER: *mut u32 = 0x4000_4010 as _;
const COUNTER: *mut u32 = 0x4002_8018 as _;
const COUNTER_PRESCALE: *mut u32 = 0x4002_801C as _;

#[cortex_m_rt::entry]
fn main() -> ! {
    // SAFETY: both are only given the registers above.
    let (read, write) = unsafe { (|at: *mut u32| at.read_volatile(), |at: *mut u32, value| at.write_volatile(value)) };
    write(COUNTER_PRESCALE, 25 - 1);
    write(UART_DIVIDER, 25_000_000 / 115_200);
    write(UART_CONTROL, 0b11);

    let (mut registers, mut micros) = ([0u16; 16], 0u64);
    let mut server = Server::new(CONFIG);
    loop {
        micros += u64::from(read(COUNTER).wrapping_sub(micros as u32));
        let now = Instant::from_micros(micros);
        if read(UART_STATE) & 0b10 != 0 {
            server.handle_bytes(now, &[read(UART_DATA) as u8]);
        }
        for &byte in server.poll_transmit(now, &mut registers).unwrap_or_default() {
            while read(UART_STATE) & 0b01 != 0 {}
            write(UART_DATA, byte.into());
        }
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    cortex_m::peripheral::SCB::sys_reset()
}
