//! Over the operating system's sockets and clock.

use core::time::Duration;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::sync::LazyLock;

use super::Transport;
use crate::Instant;
use crate::blocking::Blocking;

/// How long a peer may refuse to take bytes before the link counts as broken.
pub(super) const SEND_TIMEOUT: Duration = Duration::from_secs(10);

/// One origin for the process, so that time goes on across a new connection.
pub(super) fn now() -> Instant {
    static ORIGIN: LazyLock<std::time::Instant> = LazyLock::new(std::time::Instant::now);
    Instant::ZERO + ORIGIN.elapsed()
}

/// A read of nothing is the end of the stream.
pub(super) fn check(len: usize) -> io::Result<usize> {
    if len == 0 {
        Err(io::Error::new(ErrorKind::UnexpectedEof, "the other end closed the connection"))
    } else {
        Ok(len)
    }
}

/// Makes [`Transport::receive`] out of a read that takes a timeout.
pub(super) fn receive(deadline: Instant, mut read: impl FnMut(Duration) -> io::Result<usize>) -> io::Result<usize> {
    loop {
        // To a socket or a Windows port, a timeout that rounds to zero means none.
        match read((deadline - now()).clamp(Duration::from_millis(1), Duration::from_mins(1))) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::WouldBlock) => {
                if now() >= deadline {
                    return Ok(0);
                }
            }
            outcome => return outcome.and_then(check),
        }
    }
}

/// A blocking TCP connection.
#[derive(Debug)]
pub struct Tcp(TcpStream);

impl Tcp {
    /// Connects to the first of the addresses that accepts within `timeout`.
    pub fn connect(address: impl ToSocketAddrs, timeout: Duration) -> io::Result<Self> {
        let mut failure = io::Error::new(ErrorKind::NotFound, "the name has no address");
        for address in address.to_socket_addrs()? {
            match TcpStream::connect_timeout(&address, timeout) {
                Ok(stream) => return Self::new(stream),
                Err(error) => failure = error,
            }
        }
        Err(failure)
    }

    /// Takes over a connection, such as one that a listener accepted.
    pub fn new(stream: TcpStream) -> io::Result<Self> {
        stream.set_nonblocking(false)?;
        stream.set_nodelay(true)?;
        stream.set_write_timeout(Some(SEND_TIMEOUT))?;
        Ok(Self(stream))
    }

    /// The socket.
    pub const fn stream(&self) -> &TcpStream {
        &self.0
    }
}

impl Transport for Tcp {
    type Error = io::Error;

    fn now(&self) -> Instant {
        now()
    }

    async fn sleep_until(&mut self, deadline: Instant) {
        std::thread::sleep(deadline - now());
    }

    async fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.write_all(bytes)
    }

    async fn receive(&mut self, deadline: Instant, buffer: &mut [u8]) -> io::Result<usize> {
        receive(deadline, |timeout| {
            self.0.set_read_timeout(Some(timeout))?;
            self.0.read(buffer)
        })
    }
}

impl Blocking for Tcp {}
