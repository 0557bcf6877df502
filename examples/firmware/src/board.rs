//! Arm's MPS2 with the AN386 Cortex-M4, as QEMU has it. For another board, replace this file and `memory.x`.

use core::cell::RefCell;

use cortex_m::interrupt::{self, Mutex};
use cortex_m_rt::exception;
use heapless::Deque;
use vibrobit_regs::mk32::{Analog, Outputs};
use vibrobit_rtu::Instant;

use crate::machine::Machine;
use crate::{Board, Input};

const CLOCK_HZ: u32 = 25_000_000;

const UART_DATA: Register = Register(0x4000_4000);
const UART_STATE: Register = Register(0x4000_4004);
const UART_CONTROL: Register = Register(0x4000_4008);
const UART_CLEAR: Register = Register(0x4000_400C);
const UART_DIVIDER: Register = Register(0x4000_4010);
const LEDS: Register = Register(0x4002_8000);
const COUNTER: Register = Register(0x4002_8018);
const COUNTER_PRESCALE: Register = Register(0x4002_801C);
const SYSTICK_CONTROL: Register = Register(0xE000_E010);
const SYSTICK_RELOAD: Register = Register(0xE000_E014);
const IRQ_ENABLE: Register = Register(0xE000_E100);

const TX_FULL: u32 = 1 << 0;
const RX_FULL: u32 = 1 << 1;

/// One of the addresses above.
struct Register(usize);

impl Register {
    fn read(self) -> u32 {
        // SAFETY: the address is that of a 32-bit register, outside all memory that Rust knows of.
        unsafe { (self.0 as *const u32).read_volatile() }
    }

    fn write(self, value: u32) {
        // SAFETY: as for `read`.
        unsafe { (self.0 as *mut u32).write_volatile(value) }
    }
}

/// What the main loop shares with the interrupts.
struct Shared {
    micros: u64,
    /// Room for the longest request, since an emulated line delivers it all at once.
    received: Deque<u8, 528>,
    heard_at: Instant,
    to_send: Deque<u8, 528>,
}

impl Shared {
    fn with<T>(action: impl FnOnce(&mut Self) -> T) -> T {
        static SHARED: Mutex<RefCell<Shared>> = Mutex::new(RefCell::new(Shared {
            micros: 0,
            received: Deque::new(),
            heard_at: Instant::ZERO,
            to_send: Deque::new(),
        }));
        interrupt::free(|section| action(&mut SHARED.borrow(section).borrow_mut()))
    }

    /// The counter wraps every 71 minutes.
    fn now(&mut self) -> Instant {
        self.micros += u64::from(COUNTER.read().wrapping_sub(self.micros as u32));
        Instant::from_micros(self.micros)
    }

    fn move_bytes(&mut self) {
        while UART_STATE.read() & RX_FULL != 0 {
            self.heard_at = self.now();
            // A byte that finds no room spoils its frame's checksum, and the client asks again.
            let _ = self.received.push_back(UART_DATA.read() as u8);
        }
        while UART_STATE.read() & TX_FULL == 0
            && let Some(byte) = self.to_send.pop_front()
        {
            UART_DATA.write(byte.into());
        }
    }
}

/// The UART's, for receiving and for sending.
#[unsafe(link_section = ".vector_table.interrupts")]
#[unsafe(no_mangle)]
static __INTERRUPTS: [extern "C" fn(); 2] = [uart_interrupt; 2];

extern "C" fn uart_interrupt() {
    UART_CLEAR.write(TX_FULL | RX_FULL);
    Shared::with(Shared::move_bytes);
}

/// It only wakes the main loop.
#[exception]
fn SysTick() {}

/// The board. It has no ADC, so a [`Machine`] stands in.
pub struct Mps2(Machine);

impl Mps2 {
    /// Starts the clock, the UART and a tick of one millisecond.
    pub fn start() -> Self {
        COUNTER_PRESCALE.write(CLOCK_HZ / 1_000_000 - 1);
        COUNTER.write(0);
        UART_DIVIDER.write(CLOCK_HZ / 115_200);
        UART_CONTROL.write(0b1111); // both directions, each with its interrupt
        IRQ_ENABLE.write(0b11);
        SYSTICK_RELOAD.write(CLOCK_HZ / 1000 - 1);
        SYSTICK_CONTROL.write(0b111); // on, with its interrupt, at the core's clock
        Self(Machine::default())
    }
}

impl Board for Mps2 {
    fn now(&mut self) -> Instant {
        Shared::with(Shared::now)
    }

    fn poll_input(&mut self) -> Option<Input<'_>> {
        let now = self.now();
        self.0.poll_input(now)
    }

    fn poll_byte(&mut self) -> Option<(Instant, u8)> {
        Shared::with(|shared| Some((shared.heard_at, shared.received.pop_front()?)))
    }

    fn transmit(&mut self, reply: &[u8]) {
        Shared::with(|shared| {
            // It is full only if a client talks over our replies, and then they are lost anyway.
            let _ = reply.iter().try_for_each(|&byte| shared.to_send.push_back(byte));
            shared.move_bytes();
        });
    }

    fn set_baud(&mut self, baud: u32) {
        if Shared::with(|shared| shared.to_send.is_empty()) && UART_STATE.read() & TX_FULL == 0 {
            UART_DIVIDER.write(CLOCK_HZ / baud);
        }
    }

    fn set_outputs(&mut self, outputs: Outputs) {
        let lit = |led| u32::from(outputs.contains(led));
        LEDS.write(lit(Outputs::WARNING_LED) | lit(Outputs::ALARM_LED) << 1);
    }

    /// The board has none.
    fn set_dac(&mut self, _: Analog, _: u16) {}
}
