//! Both roles on a stream.

use vibrobit_rtu::blocking::Connection;
use vibrobit_rtu::client::{Action, Client, Config, Error, Symptom};
use vibrobit_rtu::pdu::{Quantity, Request};
use vibrobit_rtu::server::TcpServer;
use vibrobit_rtu::{Dialect, Instant, Unit, tcp};

use crate::support::{ONE, Script, hex, scripted};

const CONFIG: Config = Config::tcp(Dialect::MODBUS).with_retries(0);

fn reply(transaction: u8, value: u8) -> Vec<u8> {
    vec![0, transaction, 0, 0, 0, 5, 1, 3, 2, 0, value]
}

fn read(link: &mut Connection<Script>) -> Result<u16, Error> {
    link.read_holding(ONE, 0, Quantity::registers(1)).map(|registers| registers.u16_at(0).unwrap())
}

#[test]
fn a_late_reply_is_dropped_and_the_wait_goes_on() {
    let mut link = scripted(CONFIG, [vec![(1200, reply(1, 11))], vec![(500, reply(2, 22))]]);
    assert_eq!(
        [read(&mut link), read(&mut link)],
        [Err(Error::Timeout { unit: ONE, symptom: Symptom::Silence }), Ok(22)]
    );
    assert_eq!(link.link_mut().counters().foreign_frames, 1);
    assert_eq!(link.link_mut().transport().sent[1].1, hex("00 02 00 00 00 06 01 03 00 00 00 01"));
}

#[test]
fn replies_are_reassembled_wherever_they_are_cut() {
    let stream = [reply(9, 99), reply(1, 11), reply(1, 33), reply(2, 22)].concat();
    // From within the first frame to within the duplicate, which is then finished during the next exchange.
    for cut in 1..33 {
        let first = vec![(1, stream[..cut].to_vec()), (2, stream[cut..33].to_vec())];
        let mut link = scripted(CONFIG, [first, vec![(5, stream[33..].to_vec())]]);
        assert_eq!([read(&mut link), read(&mut link)], [Ok(11), Ok(22)], "cut at {cut}");
    }
}

#[test]
fn a_reply_that_straddles_its_deadline_leaves_the_stream_in_step() {
    for cut in 1..11 {
        let late = vec![(900, reply(1, 11)[..cut].to_vec()), (1100, reply(1, 11)[cut..].to_vec())];
        let mut link = scripted(CONFIG, [late, vec![(200, reply(2, 22))]]);
        assert_eq!(read(&mut link), Err(Error::Timeout { unit: ONE, symptom: Symptom::CutShort }));
        assert_eq!(read(&mut link), Ok(22));
    }
}

#[test]
fn the_right_number_with_the_wrong_contents_is_an_error() {
    for (reply, symptom) in [
        ("00 01 00 00 00 05 02 03 02 00 01", Symptom::OtherUnit(Unit::new(2))),
        ("00 01 00 00 00 05 01 04 02 00 01", Symptom::Mismatch),
        ("00 01 00 00 00 04 01 03 02 00", Symptom::Mismatch),
        ("00 01 00 00 00 02 01 83", Symptom::Mismatch),
    ] {
        assert_eq!(read(&mut scripted(CONFIG, [vec![(1, hex(reply))]])), Err(Error::WrongReply { unit: ONE, symptom }));
    }
    let mut link =
        scripted(Config::tcp(Dialect::VIBROBIT_RTU), [vec![(1, hex("00 01 00 00 00 07 01 03 04 00 01 00 02"))]]);
    assert_eq!(read(&mut link), Err(Error::WrongReply { unit: ONE, symptom: Symptom::OtherDialect }));
}

#[test]
fn another_protocol_ends_the_connection() {
    let mut link = scripted(CONFIG, [vec![(1, b"HTTP/1.1 400 Bad Request".to_vec())]]);
    assert_eq!(
        [read(&mut link), read(&mut link)],
        [Err(Error::NotModbus(tcp::Error::Protocol(0x5450))), Err(Error::OutOfStep)]
    );
    assert_eq!(link.link_mut().transport().sent.len(), 1);
}

#[test]
fn nothing_follows_a_request_that_may_be_half_sent() {
    let (mut client, request) = (Client::new(CONFIG), Request::WriteRegister { address: 0, value: 1 });
    client.handle_request(Instant::ZERO, ONE, &request);
    assert!(matches!(client.poll_action(Instant::ZERO), Action::Transmit(_)));
    client.handle_request(Instant::ZERO, ONE, &request);
    assert_eq!(client.poll_action(Instant::ZERO), Action::Finished);
    assert_eq!(client.response(), Err(Error::OutOfStep));
}

#[test]
fn the_server_answers_a_long_pipeline_in_order_however_it_is_cut() {
    let request = |id: u8| [0, id, 0, 0, 0, 6, 0xFF - id, 3, 0, id % 4, 0, 1];
    let requests: Vec<u8> = (0..100).flat_map(request).collect();
    let expected: Vec<u8> = (0..100).flat_map(|id| [0, id, 0, 0, 0, 5, 0xFF - id, 3, 2, 0, 10 + id % 4]).collect();
    for size in [1, 5, 12, 13, 1200] {
        let (mut server, mut replies) = (TcpServer::new(Dialect::MODBUS), Vec::new());
        for mut rest in requests.chunks(size) {
            while !rest.is_empty() {
                rest = server.handle_bytes(rest);
                while let Some(reply) = server.poll_transmit(&mut [10, 11, 12, 13]).unwrap() {
                    replies.extend_from_slice(reply);
                }
            }
        }
        assert_eq!(replies, expected);
    }
}

#[test]
fn the_server_refuses_a_bad_header_without_waiting_for_its_length() {
    for (header, error) in
        [("00 01 00 01 00 06 01", tcp::Error::Protocol(1)), ("00 01 00 00 FF FF 01", tcp::Error::LengthField(0xFFFF))]
    {
        let mut server = TcpServer::new(Dialect::MODBUS);
        assert!(server.handle_bytes(&hex(header)).is_empty());
        assert_eq!(server.poll_transmit(&mut [0]), Err(error));
    }
}
