//! Servers: a [`Handler`] holds the data, and a [`Server`] or [`TcpServer`] for each port speaks for it.

mod handler;
mod respond;
mod serial;
mod stream;

pub use handler::Handler;
pub use respond::respond;
pub use serial::{Config, Counters, Server};
pub use stream::{StreamError, TcpServer};
