//! An MK32 on QEMU's mps2-an386.

#![no_std]
#![no_main]

use cortex_m::peripheral::SCB;
use firmware::board::Mps2;
use firmware::{Monitor, settings};
use vibro_devices::mk32::model::Memory;

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut MEMORY: Memory = Memory::new();

    let mut board = Mps2::start();
    let mut monitor = Monitor::new(MEMORY);
    // Storage in RAM is blank at every start; with an EEPROM, call `power_up` instead. If either fails, the model
    // shows it as a real module does, by its LED and its fault output.
    let _ = monitor.model.provision(&settings::turbine());
    loop {
        if !monitor.poll(&mut board) {
            cortex_m::asm::wfi();
        }
    }
}

/// A module that has stopped protects nothing, so start again.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    SCB::sys_reset()
}
