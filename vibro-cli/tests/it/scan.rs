//! `vibro scan`.

use serde_json::json;

use crate::support::{Sim, failure, json_lines, vibro};

#[test]
fn a_tcp_server_that_ignores_the_unit_is_listed_once() {
    let sim = Sim::on_tcp("vib8", &[]);
    let found = json_lines(vibro("scan --json --timeout 20").args(&sim.link)).remove(0);
    assert_eq!(found.as_array().unwrap().len(), 1);
    assert_eq!((&found[0]["model"], &found[0]["any_unit"]), (&json!("L-Card VIB-8"), &json!(true)));
}

#[test]
fn a_range_that_makes_no_sense_is_wrong_usage() {
    for units in ["0-5", "9-3", "1-300", "all"] {
        assert!(failure(vibro("scan --tcp localhost:0 --units").arg(units), 2).contains("from 1 to 255"));
    }
}

#[cfg(unix)]
mod terminals {
    use std::time::Duration;

    use serialport::SerialPort;
    use vibrobit_rtu::blocking::run;
    use vibrobit_rtu::pdu::Exception;
    use vibrobit_rtu::rtu::Line;
    use vibrobit_rtu::server::{Config, Handler, Server};
    use vibrobit_rtu::transport::Transport;
    use vibrobit_rtu::{Dialect, Unit};

    use super::*;
    use crate::interop::{pty, serve_during};

    /// A Vibrobit module with firmware 202, number 258, of 2019; or else a device that refuses everything.
    struct Neighbour(bool);

    impl Handler for Neighbour {
        fn read_holding(&mut self, _: u16, _: &mut [u8]) -> Result<(), Exception> {
            if self.0 { Ok(()) } else { Err(Exception::ILLEGAL_DATA_ADDRESS) }
        }

        fn report_server_id(&mut self, out: &mut [u8]) -> Result<usize, Exception> {
            out[..8].copy_from_slice(&[0x0B, 0xFF, 0, 202, 1, 2, 0x07, 0xE3]);
            if self.0 { Ok(8) } else { Err(Exception::ILLEGAL_FUNCTION) }
        }
    }

    #[test]
    fn every_module_on_a_line_is_found_with_its_dialect() {
        let (mut port, theirs) = pty();
        let mut line = [(2, Dialect::MODBUS, false), (3, Dialect::VIBROBIT_MODBUS, true), (4, Dialect::MK11_RTU, true)]
            .map(|(unit, dialect, is_vibrobit)| {
                (Server::new(Config::new(Unit::new(unit), dialect, Line::new(115_200))), Neighbour(is_vibrobit))
            });
        let step = || {
            let (mut heard, deadline) = ([0; 64], port.now() + Duration::from_millis(5));
            let len = run(port.receive(deadline, &mut heard)).unwrap();
            for (server, neighbour) in &mut line {
                server.handle_bytes(port.now(), &heard[..len]);
                if let Some(reply) = server.poll_transmit(port.now(), neighbour) {
                    run(port.send(reply)).unwrap();
                }
            }
        };
        serve_during(step, || {
            let mut scan = vibro("scan --json --units 1-4 --baud 115200 --timeout 2 --serial");
            let found = json_lines(scan.arg(theirs.name().unwrap())).remove(0);
            let summary = |module: &serde_json::Value| {
                json!(["unit", "dialect", "firmware", "serial_number", "year"].map(|key| &module[key]))
            };
            let expected = [
                json!([2, null, null, null, null]),
                json!([3, "modbus", "202", "258", 2019]),
                json!([4, "vibrobit", "202", "258", 2019]),
            ];
            assert_eq!(found.as_array().unwrap().iter().map(summary).collect::<Vec<_>>(), expected);
        });
    }

    #[test]
    fn an_empty_line_is_tried_at_every_speed_and_fails() {
        let (mut port, theirs) = pty();
        let message = failure(vibro("scan --unit 5 --timeout 1ms --serial").arg(theirs.name().unwrap()), 1);
        assert!(message.contains("nothing answered") && message.contains("A and B swapped"), "{message}");
        let (mut heard, mut len) = ([0; 256], 0);
        while let more @ 1.. = run(port.receive(port.now() + Duration::from_millis(200), &mut heard[len..])).unwrap() {
            len += more;
        }
        assert_eq!(heard[..len], [0x05, 0x03, 0x00, 0x00, 0x00, 0x02, 0xC5, 0x8F].repeat(7));
    }
}
