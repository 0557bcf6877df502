//! Prints the checksums of the kernels.

#![no_std]
#![no_main]

use cortex_m_semihosting::hprintln;

mod report_panic;

#[cortex_m_rt::entry]
fn main() -> ! {
    checks::kernels::run(|name, digest| hprintln!("{} {:08x}", name, digest));
    checks::exit(Ok(()))
}
