//! Polls an MK32 over a serial port: `cargo run --example poll_serial -- PORT [BAUD]`.
//!
//! With no module at hand, `vibro sim mk32 --pty PORT` stands in for one.

use std::error::Error;
use std::time::Duration;

use vibro_devices::mk32::blocking::Driver;
use vibrobit_regs::mk32::{CH1, Mk32};
use vibrobit_rtu::link::Connection;
use vibrobit_rtu::rtu::Line;
use vibrobit_rtu::transport::Serial;
use vibrobit_rtu::{Dialect, Unit, client};

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let path = arguments.next().ok_or("usage: poll_serial PORT [BAUD]")?;
    let baud = arguments.next().map_or(Ok(4800), |baud| baud.parse())?;

    let config = client::Config::rtu(Dialect::VIBROBIT_RTU, Line::new(baud));
    let mut module = Driver::new(Connection::new(Serial::open(&path, baud)?, config), Unit::new(1));

    for _ in 0..5 {
        // One transaction, so the three belong to one measuring cycle.
        match module.read((CH1.main_value(), CH1.status(), Mk32.outputs())) {
            Ok((value, status, outputs)) => println!("{value:.3}  {status:?}  {outputs:?}"),
            Err(error) => eprintln!("{error}"),
        }
        std::thread::sleep(Duration::from_millis(500));
    }
    println!("{:?}", module.link_mut().counters());
    Ok(())
}
