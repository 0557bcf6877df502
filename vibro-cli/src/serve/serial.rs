//! One RTU server on one line.

use std::convert::Infallible;
use std::io;
use std::time::Duration;

use vibrobit_rtu::blocking::run;
use vibrobit_rtu::rtu::{self, Line};
use vibrobit_rtu::server::Server;
use vibrobit_rtu::transport::{Serial, Transport};

use super::{Port, Shared, lock};

/// How soon an idle port notices that its settings were changed through another.
const IDLE_TICK: Duration = Duration::from_millis(100);

/// What differs between a real port and a pseudo-terminal.
pub(super) trait Wire {
    fn transport(&mut self) -> &mut Serial;

    /// Sets the port up for `line`, and returns the timing that then holds.
    fn adopt(&mut self, line: Line) -> io::Result<Line>;

    fn send(&mut self, reply: &[u8]) -> io::Result<()> {
        run(self.transport().send(reply))
    }
}

/// A real serial port.
pub(super) struct Adapter {
    port: Serial,
    line: Line,
}

impl Adapter {
    pub(super) fn new(port: Serial, line: Line) -> Self {
        Self { port, line }
    }
}

impl Wire for Adapter {
    fn transport(&mut self) -> &mut Serial {
        &mut self.port
    }

    fn adopt(&mut self, line: Line) -> io::Result<Line> {
        if line.baud() != self.line.baud() {
            self.port.port_mut().set_baud_rate(line.baud())?;
        }
        self.line = line.with_echo(self.line.echo());
        Ok(self.line)
    }
}

/// Serves serial port `index` until `wire` fails.
pub(super) fn serve(shared: &Shared, index: usize, mut wire: impl Wire) -> io::Error {
    let Err(error) = answer(shared, Port::Serial(index), &mut wire);
    error
}

fn answer(shared: &Shared, port: Port, wire: &mut impl Wire) -> io::Result<Infallible> {
    let mut server: Option<Server> = None;
    let mut chunk = [0; rtu::MAX_LEN];
    loop {
        let transport = wire.transport();
        let due = server.as_ref().and_then(Server::poll_timeout).unwrap_or(transport.now() + IDLE_TICK);
        let len = run(transport.receive(due, &mut chunk))?;
        let now = transport.now();

        let mut model = lock(shared);
        let Some(mut config) = model.config(port) else {
            server = None;
            continue;
        };
        config.line = wire.adopt(config.line)?;
        let server = server.get_or_insert_with(|| Server::new(config));
        server.set_config(config);
        server.handle_bytes(now, &chunk[..len]);
        let mut reply = None;
        model.with_handler(port, &mut |handler| reply = server.poll_transmit(now, handler).map(<[u8]>::to_vec));
        drop(model);

        if let Some(reply) = reply {
            wire.send(&reply)?;
            // The request may have changed the speed, and the next one may come at once.
            let config = lock(shared).config(port);
            config.map(|config| wire.adopt(config.line)).transpose()?;
        }
    }
}
