//! Modbus TCP for several clients at once.

use std::net::{Ipv4Addr, Shutdown, SocketAddr, TcpListener, TcpStream, ToSocketAddrs};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};
use std::{io, thread};

use vibrobit_rtu::blocking::run;
use vibrobit_rtu::server::TcpServer;
use vibrobit_rtu::transport::{Tcp, Transport};
use vibrobit_rtu::{Dialect, tcp};

use super::{Port, Shared, lock};

/// One more client than this takes the place of the one that has been idle longest.
const MAX_CLIENTS: usize = 32;
/// A client that completes no request for so long is dropped.
const MAX_IDLE: Duration = Duration::from_mins(2);

/// Reads the value of `--tcp`.
pub(super) fn address(text: &str) -> Result<SocketAddr, &'static str> {
    let spelled_out = || text.to_socket_addrs().ok()?.next();
    let address = text.parse::<u16>().ok().map(|port| (Ipv4Addr::LOCALHOST, port).into()).or_else(spelled_out);
    address.ok_or("expected a port, or an address and a port such as 0.0.0.0:502")
}

pub(super) fn bind(address: SocketAddr) -> io::Result<(TcpListener, SocketAddr)> {
    let listener = TcpListener::bind(address)?;
    let bound = listener.local_addr()?;
    Ok((listener, bound))
}

struct Client {
    stream: TcpStream,
    active_at: Mutex<Instant>,
}

impl Client {
    fn active_at(&self) -> Instant {
        *self.active_at.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Accepts clients, each on a thread of its own, until the listener fails.
pub(super) fn serve(shared: &Shared, listener: &TcpListener) -> io::Error {
    let mut clients: Vec<Weak<Client>> = Vec::new();
    loop {
        let stream = match listener.accept() {
            Ok((stream, _)) => stream,
            Err(error) if matches!(error.kind(), io::ErrorKind::ConnectionAborted | io::ErrorKind::ConnectionReset) => {
                continue;
            }
            Err(error) => return error,
        };
        let mut present: Vec<Arc<Client>> = clients.iter().filter_map(Weak::upgrade).collect();
        present.sort_by_cached_key(|client| std::cmp::Reverse(client.active_at()));
        for idlest in present.drain(present.len().min(MAX_CLIENTS - 1)..) {
            // It may have just left by itself.
            let _ = idlest.stream.shutdown(Shutdown::Both);
        }
        let client = Arc::new(Client { stream, active_at: Mutex::new(Instant::now()) });
        clients = present.iter().chain([&client]).map(Arc::downgrade).collect();
        let shared = Arc::clone(shared);
        // Whatever goes wrong with one client ends that connection and nothing else.
        thread::spawn(move || answer(&shared, &client));
    }
}

fn answer(shared: &Shared, client: &Client) -> io::Result<()> {
    let mut transport = Tcp::new(client.stream.try_clone()?)?;
    let mut server = TcpServer::new(Dialect::MODBUS);
    let mut chunk = [0; tcp::MAX_LEN];
    while let Some(patience) = MAX_IDLE.checked_sub(client.active_at().elapsed()) {
        let deadline = transport.now() + patience;
        let len = run(transport.receive(deadline, &mut chunk))?;
        let mut rest = &chunk[..len];
        while !rest.is_empty() {
            rest = server.handle_bytes(rest);
            while let Some(reply) = next_reply(shared, &mut server)? {
                *client.active_at.lock().unwrap_or_else(PoisonError::into_inner) = Instant::now();
                run(transport.send(&reply))?;
            }
        }
    }
    Ok(())
}

/// The reply is copied, so that the model is free while a slow client takes it.
fn next_reply(shared: &Shared, server: &mut TcpServer) -> io::Result<Option<Vec<u8>>> {
    let mut model = lock(shared);
    server.set_dialect(model.config(Port::Tcp).ok_or(io::ErrorKind::NotConnected)?.dialect);
    let mut reply = Ok(None);
    model.with_handler(Port::Tcp, &mut |handler| {
        reply = server.poll_transmit(handler).map(|reply| reply.map(<[u8]>::to_vec));
    });
    reply.map_err(io::Error::other)
}
