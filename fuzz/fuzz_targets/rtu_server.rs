//! Whatever a server hears, it says only well-formed things, and answers the next clean request.

#![no_main]

use std::time::Duration;

use arbitrary::Arbitrary;
use vibrobit_rtu::pdu::{Request, Response};
use vibrobit_rtu::rtu::{self, Line};
use vibrobit_rtu::server::{Config, Server, TcpServer};
use vibrobit_rtu::{Instant, Unit, tcp};

#[path = "shared/modbus.rs"]
mod modbus;

const UNIT: Unit = Unit::new(1);
const LINE: Line = Line::new(19_200);

#[derive(Arbitrary, Debug)]
enum Step<'a> {
    Noise(&'a [u8]),
    Frame { unit: u8, pdu: &'a [u8], cut: u8 },
    Wait { micros: u16 },
    Configure { dialect: u8, echo: bool, broadcast: bool },
}

libfuzzer_sys::fuzz_target!(|steps: Vec<Step<'_>>| {
    let mut server = Server::new(Config::new(UNIT, modbus::DIALECTS[0], LINE));
    let (mut now, mut registers) = (Instant::ZERO, [0_u16; 300]);
    for step in steps {
        let dialect = server.config().dialect;
        match step {
            Step::Noise(bytes) => server.handle_bytes(now, bytes),
            Step::Frame { unit, pdu, cut } => {
                server.handle_bytes(now, &modbus::sealed(Unit::new(unit % 3), pdu));

                let (mut stream, mut out) = (TcpServer::new(dialect), vec![0; pdu.len() + 7]);
                for part in tcp::Frame::new(7, UNIT, pdu).encode(&mut out).unwrap().chunks(usize::from(cut) + 1) {
                    let _ = stream.handle_bytes(part);
                }
                if let Ok(reply) = stream.poll_transmit(&mut registers) {
                    let reply = Response::parse(dialect, tcp::Frame::parse(reply.unwrap()).unwrap().pdu());
                    if let Ok(request) = Request::parse(dialect, pdu) {
                        assert!(reply.unwrap().answers(&request));
                    }
                }
            }
            Step::Wait { micros } => now += Duration::from_micros(micros.into()),
            Step::Configure { dialect, echo, broadcast } => {
                let dialect = modbus::DIALECTS[usize::from(dialect) % modbus::DIALECTS.len()];
                server.set_config(Config::new(UNIT, dialect, LINE.with_echo(echo)).with_broadcast(broadcast));
            }
        }
        if let Some(reply) = server.poll_transmit(now, &mut registers) {
            let frame = rtu::Frame::parse(reply).unwrap();
            assert_eq!(frame.unit(), UNIT);
            Response::parse(dialect, frame.pdu()).unwrap();
        }
        assert!(server.poll_timeout().is_none_or(|due| due > now), "a caller would spin");
    }

    // The first restart may only end listen-only mode, or pass for an echo.
    server.set_config(Config::new(UNIT, modbus::DIALECTS[0], LINE));
    let mut reply = None;
    for pdu in [&[][..], &[8, 0, 1, 0, 0], &[8, 0, 1, 0, 0], &[3, 0, 0, 0, 1]] {
        server.handle_bytes(now, &modbus::sealed(UNIT, pdu)[..if pdu.is_empty() { 0 } else { 8 }]);
        now += Duration::from_secs(1);
        reply = server.poll_transmit(now, &mut [0x1234]).map(<[u8]>::to_vec);
    }
    assert_eq!(reply, Some(modbus::sealed(UNIT, &[3, 2, 0x12, 0x34])));
});
