//! Real devices' traffic: sigrok-dumps (public domain) and Apache PLC4X (Apache-2.0).

use bytes::BytesMut;
use tokio_util::codec::{Decoder, Encoder};
use vibrobit_rtu::codec::{RtuCodec, TcpCodec};
use vibrobit_rtu::pdu::{self, Direction, Request, Response};
use vibrobit_rtu::{Dialect, rtu, tcp};

use crate::support::hex;

/// The frames of a capture, whose lines are requests and responses in turn.
fn capture(name: &str) -> Vec<(Direction, Vec<u8>)> {
    let folder = std::env::var("VIBRO_TEST_DATA").expect("VIBRO_TEST_DATA names the folder of public data");
    let text = std::fs::read_to_string(format!("{folder}/captures/{name}.txt")).unwrap();
    let frames = text.lines().map(|line| hex(line.split_once(' ').unwrap().1));
    [Direction::Request, Direction::Response].into_iter().cycle().zip(frames).collect()
}

fn rtu_captures() -> Vec<(Direction, Vec<u8>)> {
    let frames = [capture("rtu-brainchild-io-16do"), capture("rtu-flowmeter")].concat();
    assert_eq!(frames.len(), 162);
    frames
}

fn re_encoded(direction: Direction, pdu: &[u8]) -> Vec<u8> {
    let (dialect, out) = (Dialect::MODBUS, &mut [0; pdu::MAX_LEN]);
    let encoded = match direction {
        Direction::Request => Request::parse(dialect, pdu).unwrap().encode(dialect, out),
        Direction::Response => Response::parse(dialect, pdu).unwrap().encode(dialect, out),
    };
    encoded.unwrap().to_vec()
}

/// Joins `frames`, cuts them at random, and checks that `codec` finds each and writes it back as it was.
fn assert_survives_cutting<C>(frames: &[(Direction, Vec<u8>)], mut codec: C, turn: impl Fn(&mut C, Direction))
where
    C: Decoder<Error = std::io::Error> + Encoder<C::Item, Error = std::io::Error>,
{
    let stream: Vec<u8> = frames.iter().flat_map(|(_, bytes)| bytes.clone()).collect();
    for seed in 0..20 {
        let (mut rng, mut rest, mut buffer) = (fastrand::Rng::with_seed(seed), &stream[..], BytesMut::new());
        for (direction, bytes) in frames {
            turn(&mut codec, *direction);
            let message = loop {
                if let Some(message) = codec.decode(&mut buffer).unwrap() {
                    break message;
                }
                let len = rng.usize(1..=rest.len().min(1 + 3 * seed as usize));
                buffer.extend_from_slice(rest.split_off(..len).unwrap());
            };
            let mut written = BytesMut::new();
            codec.encode(message, &mut written).unwrap();
            assert_eq!(written, bytes[..]);
        }
    }
}

#[test]
#[ignore = "needs VIBRO_TEST_DATA"]
fn every_rtu_frame_decodes_and_encodes_to_the_same_bytes() {
    for (direction, bytes) in rtu_captures() {
        let frame = rtu::Frame::parse(&bytes).unwrap();
        let pdu = re_encoded(direction, frame.pdu());
        assert_eq!(rtu::Frame::new(frame.unit(), &pdu).encode(&mut [0; rtu::MAX_LEN]), Ok(&bytes[..]));
    }
    assert_survives_cutting(
        &rtu_captures(),
        RtuCodec::new(Dialect::MODBUS, Direction::Request),
        RtuCodec::set_incoming,
    );
}

#[test]
#[ignore = "needs VIBRO_TEST_DATA"]
fn every_tcp_frame_decodes_and_encodes_to_the_same_bytes() {
    let frames = capture("tcp-plc4x");
    assert_eq!(frames.len(), 400);
    for (direction, bytes) in &frames {
        let frame = tcp::Frame::parse(bytes).unwrap();
        let pdu = re_encoded(*direction, frame.pdu());
        let rebuilt = tcp::Frame::new(frame.transaction(), frame.unit(), &pdu);
        assert_eq!(rebuilt.encode(&mut [0; tcp::MAX_LEN]), Ok(&bytes[..]));
    }
    assert_survives_cutting(&frames, TcpCodec::new(), |_, _| {});
}
