//! A Modbus TCP server of one's own, on loopback: `cargo run --example own_server -- [PORT]`.
//!
//! Input registers 0 and 1 hold the seconds since the start, as a float. Holding register 0 is a limit from 0 to 100.

use std::error::Error;
use std::net::{Ipv4Addr, TcpListener};

use vibrobit_rtu::pdu::Exception;
use vibrobit_rtu::server::{Handler, TcpServer};
use vibrobit_rtu::transport::Tcp;
use vibrobit_rtu::{Dialect, Instant, blocking};

struct Meter {
    started: std::time::Instant,
    limit: u16,
}

// The same handler would serve a serial line, behind a `server::Server`.
impl Handler for Meter {
    fn read_input(&mut self, address: u16, image: &mut [u8]) -> Result<(), Exception> {
        let seconds = self.started.elapsed().as_secs_f32().to_bits();
        [seconds as u16, (seconds >> 16) as u16].read_holding(address, image)
    }

    fn read_holding(&mut self, address: u16, image: &mut [u8]) -> Result<(), Exception> {
        [self.limit].read_holding(address, image)
    }

    fn write_register(&mut self, address: u16, value: u16) -> Result<(), Exception> {
        match (address, value) {
            (0, 0..=100) => self.limit = value,
            (0, _) => return Err(Exception::ILLEGAL_DATA_VALUE),
            _ => return Err(Exception::ILLEGAL_DATA_ADDRESS),
        }
        Ok(())
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let port = std::env::args().nth(1).map_or(Ok(0), |port| port.parse())?;
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
    println!("listening on {}", listener.local_addr()?);

    let mut meter = Meter { started: std::time::Instant::now(), limit: 50 };
    // One client at a time, for as long as it stays.
    for stream in listener.incoming() {
        let (mut server, mut socket) = (TcpServer::new(Dialect::MODBUS), Tcp::new(stream?)?);
        if let Err(reason) = blocking::run(server.serve_until(Instant::MAX, &mut socket, &mut meter)) {
            println!("{reason}");
        }
    }
    Ok(())
}
