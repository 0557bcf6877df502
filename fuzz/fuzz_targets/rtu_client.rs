//! Whatever a client hears, it returns only what answers its request, sends a write once, and comes to an end.

#![no_main]

use std::time::Duration;

use arbitrary::Arbitrary;
use vibrobit_rtu::client::{Action, Client, Config};
use vibrobit_rtu::pdu::Request;
use vibrobit_rtu::rtu::Line;
use vibrobit_rtu::{Instant, Unit, tcp};

#[path = "shared/modbus.rs"]
mod modbus;

#[derive(Arbitrary, Debug)]
struct Session<'a> {
    dialect: u8,
    /// Whether the line has an echo, or `None` for TCP.
    echo: Option<bool>,
    steps: Vec<Step<'a>>,
}

#[derive(Arbitrary, Debug)]
enum Step<'a> {
    Ask { unit: u8, pdu: &'a [u8] },
    Noise(&'a [u8]),
    Frame { unit: u8, pdu: &'a [u8] },
    Echo,
    Wait { millis: u8 },
    WaitAsTold,
}

libfuzzer_sys::fuzz_target!(|session: Session<'_>| {
    let dialect = modbus::DIALECTS[usize::from(session.dialect) % modbus::DIALECTS.len()];
    let line = session.echo.map(|echo| Line::new(19_200).with_echo(echo));
    let config = line.map_or(Config::tcp(dialect), |line| Config::rtu(dialect, line));
    let mut client = Client::new(config.with_long_transfers(true).with_timeout(Duration::from_millis(200)));
    let (mut now, mut due) = (Instant::ZERO, Instant::ZERO);
    let (mut request, mut sent, mut attempts) = (None, Vec::new(), 0);

    let ending = std::iter::repeat_with(|| Step::WaitAsTold).take(16);
    for step in session.steps.into_iter().chain(ending) {
        match step {
            Step::Ask { unit, pdu } => {
                let Ok(parsed) = Request::parse(dialect, pdu) else { continue };
                client.handle_request(now, Unit::new(unit % 3), &parsed);
                (request, attempts) = (Some(parsed), 0);
            }
            Step::Noise(bytes) => client.handle_bytes(now, bytes),
            Step::Frame { unit, pdu } if line.is_some() => {
                client.handle_bytes(now, &modbus::sealed(Unit::new(unit % 3), pdu))
            }
            Step::Frame { unit, pdu } => {
                let transaction = sent.first_chunk().map_or(0, |&id| u16::from_be_bytes(id));
                let frame = tcp::Frame::new(transaction, Unit::new(unit % 3), pdu);
                client.handle_bytes(now, frame.encode(&mut vec![0; frame.wire_len()]).unwrap());
            }
            Step::Echo => client.handle_bytes(now, &sent),
            Step::Wait { millis } => now += Duration::from_millis(millis.into()),
            Step::WaitAsTold => now = now.max(due),
        }
        match client.poll_action(now) {
            Action::Transmit(bytes) => {
                (sent, attempts) = (bytes.to_vec(), attempts + 1);
                assert!(attempts <= if request.unwrap().is_read_only() { 2 } else { 1 });
            }
            Action::ReceiveUntil(deadline) => {
                assert!(deadline > now, "a caller would spin");
                due = deadline;
            }
            Action::Finished => match client.response() {
                Ok(Some(response)) => assert!(response.answers(&request.unwrap())),
                Ok(None) => assert!(attempts > 0),
                Err(error) => assert!(error.may_have_applied() || error.exception().is_some() || attempts == 0),
            },
        }
    }
    assert_eq!(client.poll_action(now), Action::Finished);
});
