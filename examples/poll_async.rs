//! Polls several Modbus TCP servers at once: `cargo run --example poll_async -- HOST:PORT...`.
//!
//! With no server at hand, the example `own_server` stands in for one.

use std::error::Error;
use std::time::Duration;

use tokio::net::TcpStream;
use tokio::task::JoinSet;
use vibrobit_rtu::link::{Connection, Link};
use vibrobit_rtu::pdu::Quantity;
use vibrobit_rtu::transport::TokioIo;
use vibrobit_rtu::{Dialect, Unit, WordOrder, client};

type Outcome = Result<(), Box<dyn Error + Send + Sync>>;

async fn poll(address: String) -> Outcome {
    let stream = TcpStream::connect(&address).await?;
    stream.set_nodelay(true)?;
    let mut link = Connection::new(TokioIo::new(stream), client::Config::tcp(Dialect::MODBUS));
    for _ in 0..5 {
        let registers = link.read_input(Unit::new(1), 0, Quantity::registers(2)).await?;
        println!("{address}: {:?}", registers.f32_at(0, WordOrder::LowFirst));
        link.wait(Duration::from_millis(500)).await;
    }
    Ok(())
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Outcome {
    let pollers: JoinSet<Outcome> = std::env::args().skip(1).map(poll).collect();
    if pollers.is_empty() {
        return Err("usage: poll_async HOST:PORT...".into());
    }
    pollers.join_all().await.into_iter().collect()
}
