//! Every decoder takes any bytes, and what it accepts encodes back to the same bytes.

#![no_main]

use vibrobit_rtu::can::{Module, Telegram};
use vibrobit_rtu::pdu::{Direction, Request, Response};
use vibrobit_rtu::{Unit, rtu, tcp};

#[path = "shared/modbus.rs"]
mod modbus;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut out = vec![0; bytes.len() + 8];
    for dialect in modbus::DIALECTS {
        if let Ok(request) = Request::parse(dialect, bytes) {
            // Padding is written as zeros, so the last byte may differ.
            let encoded = request.encode(dialect, &mut out).unwrap();
            assert_eq!(encoded[..encoded.len() - 1], bytes[..bytes.len() - 1]);
            assert_eq!(Request::parse(dialect, encoded), Ok(request));
        }
        if let Ok(response) = Response::parse(dialect, bytes) {
            assert_eq!(response.encode(dialect, &mut out), Ok(bytes));
        }
        for stream in [bytes, &modbus::sealed(Unit::new(1), bytes)] {
            for direction in [Direction::Request, Direction::Response] {
                if let Ok(Some(frame)) = rtu::Frame::parse_prefix(dialect, direction, stream) {
                    assert_eq!(frame.encode(&mut out), Ok(&stream[..frame.wire_len()]));
                }
            }
        }
    }
    if let Ok(Some(frame)) = tcp::Frame::parse_prefix(bytes) {
        assert_eq!(frame.encode(&mut out), Ok(&bytes[..frame.wire_len()]));
    }
    for module in [Module::Mk11, Module::Mk22, Module::Mk32] {
        if let Ok(telegram) = Telegram::parse(module, bytes) {
            assert_eq!(telegram.encode(&mut [0; 8]), bytes);
        }
    }
});
