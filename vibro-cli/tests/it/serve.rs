//! The ports of `vibro sim`, and what a link says when it fails.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Duration;

use vibrobit_rtu::blocking::{Connection, run};
use vibrobit_rtu::pdu::Quantity;
use vibrobit_rtu::server::TcpServer;
use vibrobit_rtu::transport::Tcp;
use vibrobit_rtu::{Dialect, Instant, Unit, client};

use crate::support::{Sim, failure, vibro};

const PATIENCE: Duration = Duration::from_mins(1);

fn connect(sim: &Sim) -> Connection<Tcp> {
    let config = client::Config::tcp(Dialect::VIBROBIT_RTU).with_timeout(PATIENCE).with_retries(0);
    Connection::new(Tcp::connect(&sim.link[1], PATIENCE).unwrap(), config)
}

fn is_answered(link: &mut Connection<Tcp>) -> bool {
    link.read_holding(Unit::new(1), 0, Quantity::bytes(4)).is_ok()
}

#[test]
fn stalled_and_foreign_clients_hold_up_nobody() {
    let sim = Sim::on_tcp("mk32", &[]);
    let mut half = TcpStream::connect(&sim.link[1]).unwrap();
    half.write_all(&[0, 1, 0, 0, 0, 6, 1]).unwrap();

    // This one asks for 20 MB and reads none of it.
    let mut deaf = TcpStream::connect(&sim.link[1]).unwrap();
    deaf.set_write_timeout(Some(Duration::from_millis(200))).unwrap();
    let _ = deaf.write_all(&[0, 1, 0, 0, 0, 6, 1, 3, 0x40, 0, 2, 0].repeat(40_000));

    let mut browser = TcpStream::connect(&sim.link[1]).unwrap();
    browser.set_read_timeout(Some(PATIENCE)).unwrap();
    browser.write_all(b"GET / HTTP/1.1\r\n\r\n").unwrap();
    assert_eq!(browser.read(&mut [0; 16]).unwrap(), 0);

    let mut clients: Vec<_> = (0..4).map(|_| connect(&sim)).collect();
    assert!((0..5).all(|_| clients.iter_mut().all(is_answered)));
}

#[test]
fn one_client_too_many_takes_the_place_of_the_idlest() {
    let sim = Sim::on_tcp("mk32", &[]);
    let mut clients: Vec<_> = (0..32).map(|_| connect(&sim)).collect();
    assert!(clients.iter_mut().rev().all(is_answered));
    assert!(is_answered(&mut connect(&sim)));
    let answered: Vec<bool> = clients.iter_mut().map(is_answered).collect();
    assert_eq!(answered, [&[true; 31][..], &[false]].concat());
}

#[test]
fn no_port_is_assumed() {
    assert!(failure(&mut vibro("read mk32 ch1.main_value"), 2).contains("--serial PORT or --tcp HOST:PORT"));
    assert!(failure(&mut vibro("read mk32 --tcp localhost ch1.main_value"), 2).contains("a host and a port"));
    assert!(failure(&mut vibro("sim mk32"), 2).contains("--pty"));
}

#[test]
fn a_silent_server_is_named_with_the_unit() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let message = failure(vibro("read mk32 ch1.main_value --unit 7 --timeout 20ms --tcp").arg(&address), 1);
    assert!(message.contains(&address) && message.contains("unit 7") && message.contains("usual causes"), "{message}");
}

#[test]
fn the_wrong_dialect_names_the_right_option() {
    for (spoken, asked) in [("modbus", "vibrobit"), ("vibrobit", "modbus")] {
        let sim = Sim::on_tcp("mk32", &["--dialect", spoken]);
        let message = failure(sim.vibro("read").args(["--dialect", asked, "ch1.main_value"]), 1);
        assert!(message.contains(&format!("try --dialect {spoken}")), "{message}");
    }
}

#[test]
fn a_reply_whose_length_fits_the_other_dialect_says_so() {
    // Unlike a module's, this memory has no holes, so twice the data is sent and not refused.
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    std::thread::spawn(move || {
        let (mut server, stream) = (TcpServer::new(Dialect::VIBROBIT_MODBUS), listener.accept().unwrap().0);
        run(server.serve_until(Instant::MAX, &mut Tcp::new(stream).unwrap(), &mut [0; 0x2000]))
    });
    let message = failure(vibro("read mk32 ch1.main_value --timeout 20 --tcp").arg(address), 1);
    assert!(message.contains("fits the other dialect") && message.contains("try --dialect modbus"), "{message}");
}

#[cfg(unix)]
mod terminals {
    use std::fs;
    use std::path::Path;
    use std::process::{Command, Stdio};

    use serialport::SerialPort;
    use vibrobit_rtu::rtu::Line;
    use vibrobit_rtu::transport::Transport;

    use super::*;
    use crate::interop::{pty, serve_during};
    use crate::support::Scratch;

    #[test]
    fn a_timeout_names_the_port_the_unit_and_the_usual_causes() {
        let sim = Sim::on_pty("mk32", &[]);
        let message = failure(vibro("read mk32 ch1.main_value --unit 9 --timeout 20ms").args(&sim.link), 1);
        for part in [&sim.link[1], "4800 baud, 8N2", "unit 9", "A and B swapped", "vibro scan"] {
            assert!(message.contains(part), "{message}");
        }
        assert!(sim.read("ch1.main_value")["ch1.main_value"].is_number(), "the next client is served");
    }

    #[test]
    fn a_serial_port_and_tcp_are_served_together() {
        let (ours, theirs) = pty();
        let sim = Sim::on_tcp("mk32", &["--serial", &theirs.name().unwrap()]);
        let config = client::Config::rtu(Dialect::VIBROBIT_RTU, Line::new(4800)).with_timeout(PATIENCE);
        let mut serial = Connection::new(ours, config);
        assert_eq!(serial.report_server_id(Unit::new(1)).unwrap()[..2], [0x0B, 0xFF]);
        assert!(is_answered(&mut connect(&sim)));
    }

    #[test]
    fn an_adapter_with_an_echo_is_told_to_say_so() {
        let (mut adapter, theirs) = pty();
        let echo = || {
            let (mut heard, deadline) = ([0; 64], adapter.now() + Duration::from_millis(20));
            let len = run(adapter.receive(deadline, &mut heard)).unwrap();
            run(adapter.send(&heard[..len])).unwrap();
        };
        serve_during(echo, || {
            let message = failure(vibro("read mk32 status --timeout 2 --serial").arg(theirs.name().unwrap()), 1);
            assert!(message.contains("add --echo"), "{message}");
        });
    }

    #[test]
    fn a_missing_port_is_named() {
        let path = Scratch::new().path("ttyUSB0");
        let message = failure(vibro("read mk32 ch1.main_value --serial").arg(&path), 1);
        assert!(message.contains(&path) && message.contains("plugged in"), "{message}");
    }

    #[test]
    fn the_link_replaces_nothing_but_an_old_link() {
        let scratch = Scratch::new();
        let (file, link) = (scratch.file("notes", "mine"), scratch.path("link"));
        std::os::unix::fs::symlink(&file, &link).unwrap();
        for path in [&file, &link] {
            assert!(failure(vibro("sim mk32 --pty").arg(path), 1).contains("left alone"));
            assert_eq!(fs::read_to_string(path).unwrap(), "mine");
        }
    }

    #[test]
    fn the_link_outlives_only_a_kill() {
        let scratch = Scratch::new();
        let path = scratch.path("port");
        for (signal, remains) in [("-KILL", true), ("-INT", false), ("-TERM", false)] {
            let mut sim = Command::new(env!("CARGO_BIN_EXE_vibro"));
            let mut sim = sim.args(["sim", "mk32", "--pty", &path]).stderr(Stdio::piped()).spawn().unwrap();
            let mut greeting = [0; 5];
            let greeted = sim.stderr.as_mut().unwrap().read_exact(&mut greeting);
            Command::new("sh").args(["-c", &format!("kill {signal} {}", sim.id())]).status().unwrap();
            assert_eq!(sim.wait().unwrap().success(), !remains);
            assert!(greeted.is_ok() && &greeting == b"ready");
            assert_eq!(Path::new(&path).is_symlink(), remains, "{signal}");
        }
    }
}
