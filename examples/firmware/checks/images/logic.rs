//! Prints the checksum of the logic machines. With the kernels they would not fit into flash.

#![no_std]
#![no_main]

use cortex_m_semihosting::hprintln;

mod report_panic;

#[cortex_m_rt::entry]
fn main() -> ! {
    hprintln!("logic {:08x}", checks::Digest::of(checks::logic::run));
    checks::exit(Ok(()))
}
