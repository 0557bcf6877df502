//! Our client and servers against mbpoll (libmodbus) and pymodbus. `.ci/run interop` installs those and runs these.

#![cfg(unix)]

use std::io::{BufRead, BufReader};
use std::net::TcpListener;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use serialport::{SerialPort, TTYPort};
use vibrobit_rtu::blocking::{self, Blocking, Connection};
use vibrobit_rtu::pdu::{Bits, Diagnostic, Exception, Quantity, Registers};
use vibrobit_rtu::rtu::Line;
use vibrobit_rtu::server::{self, Handler, Server, TcpServer};
use vibrobit_rtu::transport::{Serial, Tcp, Transport};
use vibrobit_rtu::{Dialect, Instant, Unit, client};

use crate::support::{Scratch, Sim, stdout};

const UNIT: Unit = Unit::new(1);
const LINE: Line = Line::new(115_200);
const PATIENCE: Duration = Duration::from_secs(20);

/// The same data as in `interop/server.py`.
struct Device {
    coils: [bool; 16],
    registers: [u16; 200],
}

impl Device {
    fn new() -> Self {
        Self { coils: [false; 16], registers: std::array::from_fn(|address| 1000 + address as u16) }
    }

    fn coils_on(&self) -> Vec<usize> {
        (0..16).filter(|&address| self.coils[address]).collect()
    }
}

impl Handler for Device {
    fn read_coil(&mut self, address: u16) -> Result<bool, Exception> {
        Ok(self.coils[usize::from(address)])
    }

    fn read_discrete_input(&mut self, address: u16) -> Result<bool, Exception> {
        Ok(address.is_multiple_of(3))
    }

    fn read_holding(&mut self, address: u16, image: &mut [u8]) -> Result<(), Exception> {
        self.registers.read_holding(address, image)
    }

    fn read_input(&mut self, address: u16, image: &mut [u8]) -> Result<(), Exception> {
        Self::new().read_holding(address, image)
    }

    fn write_coils(&mut self, address: u16, states: Bits<'_>) -> Result<(), Exception> {
        self.coils[address.into()..].iter_mut().zip(states.states()).for_each(|(coil, state)| *coil = state);
        Ok(())
    }

    fn write_register(&mut self, address: u16, value: u16) -> Result<(), Exception> {
        self.registers.write_register(address, value)
    }

    fn write_registers(&mut self, address: u16, image: &[u8]) -> Result<(), Exception> {
        self.registers.write_registers(address, image)
    }

    fn report_server_id(&mut self, out: &mut [u8]) -> Result<usize, Exception> {
        out[..6].copy_from_slice(b"\x0B\xFFours");
        Ok(6)
    }

    fn read_write_registers(&mut self, from: u16, read: &mut [u8], to: u16, written: &[u8]) -> Result<(), Exception> {
        self.registers.read_write_registers(from, read, to, written)
    }
}

/// Our end of a pseudo-terminal, and the other, which must stay open.
pub(crate) fn pty() -> (Serial, TTYPort) {
    let (ours, theirs) = TTYPort::pair().unwrap();
    (Serial::new(Box::new(ours)), theirs)
}

/// Calls `step` over and over on a thread of its own while `peer` runs.
pub(crate) fn serve_during(mut step: impl FnMut() + Send, peer: impl FnOnce() + Send) {
    let is_over = AtomicBool::new(false);
    thread::scope(|scope| {
        scope.spawn(|| {
            while !is_over.load(Ordering::Relaxed) {
                step();
            }
        });
        let outcome = scope.spawn(peer).join();
        is_over.store(true, Ordering::Relaxed);
        outcome.unwrap();
    });
}

/// Serves a [`Device`] on a pseudo-terminal while `peer` runs, and returns what became of it.
fn serve_pty(peer: impl FnOnce(&str) + Send) -> Device {
    let ((mut port, theirs), mut device) = (pty(), Device::new());
    let mut server = Server::new(server::Config::new(UNIT, Dialect::MODBUS, LINE));
    let step = || {
        let deadline = port.now() + Duration::from_millis(20);
        blocking::run(server.serve_until(deadline, &mut port, &mut device)).unwrap();
    };
    serve_during(step, || peer(&theirs.name().unwrap()));
    device
}

/// As [`serve_pty`], on a port of loopback.
fn serve_tcp(peer: impl FnOnce(&str) + Send) -> Device {
    let (listener, mut device) = (TcpListener::bind("127.0.0.1:0").unwrap(), Device::new());
    listener.set_nonblocking(true).unwrap();
    let step = || match listener.accept() {
        Ok((stream, _)) => {
            let (mut server, mut socket) = (TcpServer::new(Dialect::MODBUS), Tcp::new(stream).unwrap());
            blocking::run(server.serve_until(Instant::MAX, &mut socket, &mut device)).unwrap_err();
        }
        Err(_) => thread::sleep(Duration::from_millis(10)),
    };
    serve_during(step, || peer(&listener.local_addr().unwrap().port().to_string()));
    device
}

fn mbpoll(link: &str, options: &str, values: &str) -> assert_cmd::Command {
    let mut command = assert_cmd::Command::new("mbpoll");
    command.args(format!("-0 -1 -o 10 {options} {link} {values}").split_whitespace());
    command
}

fn mbpoll_values(link: &str, options: &str) -> Vec<String> {
    let text = stdout(&mut mbpoll(link, options, ""));
    text.lines().filter_map(|line| Some(line.strip_prefix('[')?.split_once(':')?.1.trim().into())).collect()
}

fn serial(path: &str) -> String {
    format!("-m rtu -b 115200 -P none {path}")
}

fn drive_with_mbpoll(link: &str) {
    assert_eq!(mbpoll_values(link, "-r 0 -c 125"), (1000..1125).map(|value| value.to_string()).collect::<Vec<_>>());
    assert_eq!(mbpoll_values(link, "-t 3 -r 3 -c 2"), ["1003", "1004"]);
    assert_eq!(mbpoll_values(link, "-t 1 -r 2 -c 3"), ["0", "1", "0"]);
    for (options, values) in [("-r 1", "4660"), ("-r 2", "7 8 9"), ("-t 0 -r 0", "1"), ("-t 0 -r 7", "1 0 1")] {
        mbpoll(link, options, values).assert().success();
    }
    assert_eq!(mbpoll_values(link, "-t 0 -r 6 -c 4"), ["0", "1", "0", "1"]);
    let refused = mbpoll(link, "-r 199 -c 2", "").output().unwrap();
    assert!(String::from_utf8_lossy(&refused.stderr).contains("Illegal data address"));
}

fn python(script: &str) -> Command {
    let mut command = Command::new(std::env::var("VIBRO_PYTHON").expect("VIBRO_PYTHON names a Python with pymodbus"));
    command.arg(format!("{}/tests/it/interop/{script}.py", env!("CARGO_MANIFEST_DIR")));
    command
}

fn assert_was_written(device: &Device) {
    assert_eq!(device.registers[..6], [1000, 0x1234, 7, 8, 9, 1005]);
    assert_eq!(device.coils_on(), [0, 7, 9]);
}

#[test]
#[ignore = "needs mbpoll"]
fn mbpoll_talks_to_our_server_over_a_pty() {
    assert_was_written(&serve_pty(|path| {
        drive_with_mbpoll(&serial(path));
        assert!(stdout(&mut mbpoll(&serial(path), "-u", "")).contains("ours"));
    }));
}

#[test]
#[ignore = "needs mbpoll"]
fn mbpoll_talks_to_our_server_over_tcp() {
    assert_was_written(&serve_tcp(|port| drive_with_mbpoll(&format!("-p {port} 127.0.0.1"))));
}

#[test]
#[ignore = "needs pymodbus"]
fn pymodbus_talks_to_our_server_over_a_pty() {
    assert_was_written(&serve_pty(|path| assert!(python("client").args(["serial", path]).status().unwrap().success())));
}

#[test]
#[ignore = "needs pymodbus"]
fn pymodbus_talks_to_our_server_over_tcp() {
    assert_was_written(&serve_tcp(|port| assert!(python("client").args(["tcp", port]).status().unwrap().success())));
}

/// Starts pymodbus's server and returns where it listens. It ends when its input is closed.
fn pymodbus_server(arguments: &[&str]) -> (Child, String) {
    let mut child = python("server").args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let place = BufReader::new(child.stdout.take().unwrap()).lines().next().expect("pymodbus did not start");
    (child, place.unwrap())
}

fn drive_pymodbus(transport: impl Transport + Blocking, config: client::Config) {
    let mut link = Connection::new(transport, config.with_timeout(PATIENCE).with_retries(0));
    let (words, registers) = (Registers::from_words, Quantity::registers);
    assert!(link.read_holding(UNIT, 0, registers(125)).unwrap().words().eq(1000..1125));
    assert_eq!(link.read_input(UNIT, 3, registers(2)).unwrap(), words(&[1003, 1004]));
    assert_eq!(link.read_discrete_inputs(UNIT, 2, 3).unwrap(), Bits::from_bools(&[false, true, false]));
    link.write_register(UNIT, 1, 0x1234).unwrap();
    link.write_registers(UNIT, 2, words(&[7, 8])).unwrap();
    let read = link.read_write_registers(UNIT, 0, registers(6), 4, words(&[9])).unwrap();
    assert_eq!(read, words(&[1000, 0x1234, 7, 8, 9, 1005]));
    link.write_coil(UNIT, 0, true).unwrap();
    link.write_coils(UNIT, 7, Bits::from_bools(&[true, false, true])).unwrap();
    assert_eq!(link.read_coils(UNIT, 0, 10).unwrap(), Bits::from_packed(&[0b1000_0001, 0b10], 10));
    assert_eq!(link.diagnostics(UNIT, Diagnostic::ECHO, 0xA537).unwrap(), 0xA537);
    assert!(link.report_server_id(UNIT).unwrap().starts_with(b"Pymodbus"));
    let refused = link.read_holding(UNIT, 300, registers(2)).unwrap_err();
    assert_eq!(refused.exception(), Some(Exception::ILLEGAL_DATA_ADDRESS));
}

#[test]
#[ignore = "needs pymodbus"]
fn our_client_talks_to_pymodbus_over_a_pty() {
    let (ours, theirs) = pty();
    let (mut server, _) = pymodbus_server(&["serial", &theirs.name().unwrap()]);
    drive_pymodbus(ours, client::Config::rtu(Dialect::MODBUS, LINE));
    server.wait().unwrap();
}

#[test]
#[ignore = "needs pymodbus"]
fn our_client_talks_to_pymodbus_over_tcp() {
    let (mut server, port) = pymodbus_server(&["tcp"]);
    drive_pymodbus(Tcp::connect(format!("127.0.0.1:{port}"), PATIENCE).unwrap(), client::Config::tcp(Dialect::MODBUS));
    server.wait().unwrap();
}

#[test]
#[ignore = "needs mbpoll"]
fn mbpoll_reads_the_same_float_from_a_simulated_mk32() {
    let scratch = Scratch::new();
    let settings = scratch.settings("mk32", "ch1.enabled = true");
    let sim = Sim::on_pty("mk32", &["--config", &settings, "--dialect", "modbus", "--input", "1=dc:12.34mA"]);
    let current = |values: &serde_json::Value| values["ch1.sensor_current"].as_f64().unwrap();
    let ours = current(&sim.read_until("--dialect modbus ch1.sensor_current", |values| current(values) > 12.32));
    let theirs: f64 = mbpoll_values(&serial(&sim.link[1]), "-t 4:float -r 0")[0].parse().unwrap();
    // mbpoll prints six digits.
    assert!((theirs - ours).abs() < 1e-4 && (theirs - 12.34).abs() < 0.02, "{theirs} and {ours}");
}
