//! PDUs and frames, against the examples of the Modbus application protocol specification, V1.1b3.

use vibrobit_rtu::pdu::{
    self, Bits, Diagnostic, Direction, Exception, Function, Quantity, Registers, Request, Response,
};
use vibrobit_rtu::{Dialect, WordOrder, rtu, tcp};

use crate::support::{ONE, frame, hex, sealed};

const DIALECTS: [Dialect; 5] =
    [Dialect::MODBUS, Dialect::VIBROBIT_MODBUS, Dialect::VIBROBIT_RTU, Dialect::MK11_MODBUS, Dialect::MK11_RTU];

fn examples() -> Vec<(&'static str, Request<'static>, &'static str, Response<'static>)> {
    const COILS: [bool; 10] = [true, false, true, true, false, false, true, true, true, false];
    let (words, registers) = (Registers::from_words, Quantity::registers);
    let (diagnostic, function) = (Diagnostic::ECHO, Function::READ_COILS);
    vec![
        (
            "01 00 13 00 13",
            Request::ReadCoils { address: 19, count: 19 },
            "01 03 CD 6B 05",
            Response::ReadCoils(Bits::from_packed(&[0xCD, 0x6B, 0x05], 19)),
        ),
        (
            "02 00 C4 00 16",
            Request::ReadDiscreteInputs { address: 196, count: 22 },
            "02 03 AC DB 35",
            Response::ReadDiscreteInputs(Bits::from_packed(&[0xAC, 0xDB, 0x35], 22)),
        ),
        (
            "03 00 6B 00 03",
            Request::ReadHolding { address: 107, quantity: registers(3) },
            "03 06 02 2B 00 00 00 64",
            Response::ReadHolding(words(&[555, 0, 100])),
        ),
        (
            "04 00 08 00 01",
            Request::ReadInput { address: 8, quantity: registers(1) },
            "04 02 00 0A",
            Response::ReadInput(words(&[10])),
        ),
        (
            "05 00 AC FF 00",
            Request::WriteCoil { address: 172, state: true },
            "05 00 AC FF 00",
            Response::WriteCoil { address: 172, state: true },
        ),
        (
            "06 00 01 00 03",
            Request::WriteRegister { address: 1, value: 3 },
            "06 00 01 00 03",
            Response::WriteRegister { address: 1, value: 3 },
        ),
        (
            "08 00 00 A5 37",
            Request::Diagnostics { diagnostic, value: 0xA537 },
            "08 00 00 A5 37",
            Response::Diagnostics { diagnostic, value: 0xA537 },
        ),
        (
            "0F 00 13 00 0A 02 CD 01",
            Request::WriteCoils { address: 19, states: Bits::from_bools(&COILS) },
            "0F 00 13 00 0A",
            Response::WriteCoils { address: 19, count: 10 },
        ),
        (
            "10 00 01 00 02 04 00 0A 01 02",
            Request::WriteRegisters { address: 1, data: words(&[0x000A, 0x0102]) },
            "10 00 01 00 02",
            Response::WriteRegisters { address: 1, quantity: registers(2) },
        ),
        ("11", Request::ReportServerId, "11 02 0B FF", Response::ReportServerId(&[0x0B, 0xFF])),
        (
            "17 00 03 00 06 00 0E 00 03 06 00 FF 00 FF 00 FF",
            Request::ReadWriteRegisters {
                read_address: 3,
                quantity: registers(6),
                write_address: 14,
                data: words(&[0xFF; 3]),
            },
            "17 0C 00 FE 0A CD 00 01 00 03 00 0D 00 FF",
            Response::ReadWriteRegisters(words(&[0xFE, 0x0ACD, 1, 3, 0x0D, 0xFF])),
        ),
        (
            "01 04 A1 00 01",
            Request::ReadCoils { address: 1185, count: 1 },
            "81 02",
            Response::Exception { function, exception: Exception::ILLEGAL_DATA_ADDRESS },
        ),
    ]
}

#[test]
fn the_standards_examples_parse_and_encode() {
    let mut out = [0; pdu::MAX_LEN];
    for (asked, request, answered, response) in examples() {
        let (asked, answered) = (hex(asked), hex(answered));
        assert_eq!(Request::parse(Dialect::MODBUS, &asked), Ok(request));
        assert_eq!(request.encode(Dialect::MODBUS, &mut out), Ok(&asked[..]));
        assert_eq!(Response::parse(Dialect::MODBUS, &answered).unwrap().trimmed_to(&request), response);
        assert_eq!(response.encode(Dialect::MODBUS, &mut out), Ok(&answered[..]));
    }
}

#[test]
fn a_response_answers_its_own_request_and_no_other() {
    for (_, request, _, own) in examples() {
        for (.., response) in examples() {
            let is_refusal = matches!(response, Response::Exception { function, .. } if function == request.function());
            assert_eq!(response.answers(&request), response == own || is_refusal, "{response:?} to {request:?}");
        }
    }
    let confirmation = Response::WriteRegister { address: 1, value: 3 };
    assert!(!confirmation.answers(&Request::WriteRegister { address: 1, value: 4 }));
}

#[test]
fn unknown_codes_are_kept() {
    let function = Function::new(0x41);
    assert_eq!(Request::parse(Dialect::MODBUS, &[0x41, 7]), Ok(Request::Vendor { function, data: &[7] }));
    let exception = Exception::new(0x63);
    assert_eq!(Response::parse(Dialect::MODBUS, &[0xC1, 0x63]), Ok(Response::Exception { function, exception }));
    assert_eq!(exception.to_string(), "exception 0x63");
    assert_eq!(Exception::NEGATIVE_ACKNOWLEDGE.to_string(), "exception 0x07 (negative acknowledge)");
}

#[test]
fn a_float_with_its_low_word_first() {
    let pdu = hex("03 04 07 7A 42 9B");
    let registers = Response::parse(Dialect::MODBUS, &pdu).unwrap().registers().unwrap();
    assert!((registers.f32_at(0, WordOrder::LowFirst).unwrap() - 77.5146).abs() < 1e-4);
    assert_eq!(registers.u32_at(0, WordOrder::HighFirst), Some(0x077A_429B));
    assert_eq!(registers.u32_at(1, WordOrder::LowFirst), None);
    assert_eq!(registers.u32_at(usize::MAX, WordOrder::LowFirst), None);
}

#[test]
fn a_frame_ends_by_its_length_and_not_at_the_first_good_checksum() {
    let bytes = hex("0A 10 00 0D 00 01 02 00 AC D4 00");
    assert_eq!(sealed(bytes[..8].to_vec()), bytes[..10], "the premise");
    let parse = |bytes| rtu::Frame::parse_prefix(Dialect::MODBUS, Direction::Request, bytes);
    assert_eq!(parse(&bytes[..10]), Ok(None));
    assert_eq!(parse(&bytes).unwrap().unwrap().pdu(), &bytes[1..9]);
}

#[test]
fn no_prefix_of_a_frame_is_a_frame() {
    for (asked, _, answered, _) in examples() {
        for (direction, pdu) in [(Direction::Request, asked), (Direction::Response, answered)] {
            let serial = frame(&format!("01 {pdu}"));
            let network = hex(&format!("12 34 00 00 00 {:02X} 01 {pdu}", hex(pdu).len() + 1));
            assert_eq!(rtu::Frame::new(ONE, &hex(pdu)).encode(&mut [0; 32]), Ok(&serial[..]));
            assert_eq!(tcp::Frame::new(0x1234, ONE, &hex(pdu)).encode(&mut [0; 32]), Ok(&network[..]));
            for len in 0..serial.len() {
                assert_eq!(rtu::Frame::parse_prefix(Dialect::MODBUS, direction, &serial[..len]), Ok(None));
                assert!(rtu::Frame::new(ONE, &hex(pdu)).encode(&mut vec![0; len]).is_err());
            }
            for len in 0..network.len() {
                assert_eq!(tcp::Frame::parse_prefix(&network[..len]), Ok(None));
            }
            let pdu = hex(pdu);
            for prefix in (0..pdu.len()).map(|len| &pdu[..len]) {
                match direction {
                    Direction::Request => assert!(Request::parse(Dialect::MODBUS, prefix).is_err()),
                    Direction::Response => assert!(Response::parse(Dialect::MODBUS, prefix).is_err()),
                }
            }
        }
    }
}

#[test]
fn zeros_are_nothing() {
    let zeros = [0; 300];
    assert!(rtu::Frame::parse(&zeros).is_err());
    assert_eq!(tcp::Frame::parse(&zeros), Err(tcp::Error::LengthField(0)));
    for dialect in DIALECTS {
        assert!(rtu::Frame::parse_prefix(dialect, Direction::Response, &zeros).is_err());
        assert_eq!(Request::parse(dialect, &zeros), Err(pdu::Error::Function(0)));
        assert_eq!(Response::parse(dialect, &zeros), Err(pdu::Error::Function(0)));
    }
}

#[test]
fn the_checksum_agrees_with_the_bitwise_one_at_every_length() {
    let mut rng = fastrand::Rng::with_seed(1);
    for len in 2..=pdu::MAX_LEN + 1 {
        let mut bytes = sealed((0..len).map(|_| rng.u8(..)).collect());
        assert_eq!(rtu::Frame::parse(&bytes).unwrap().encode(&mut [0; rtu::MAX_LEN]), Ok(&bytes[..]));
        bytes[rng.usize(..len)] ^= 1 << rng.u8(..8);
        assert!(matches!(rtu::Frame::parse(&bytes), Err(rtu::Error::Checksum { .. })));
    }
}

#[test]
fn the_standards_limits_hold_to_the_unit() {
    let check = |request: Request<'_>| request.encode(Dialect::MODBUS, &mut [0; 600]).map(drop);
    let read = |address, count| check(Request::ReadHolding { address, quantity: Quantity::registers(count) });
    let write = |len| check(Request::WriteRegisters { address: 0, data: Registers::from_words(&[0; 200][..len]) });
    let coils = |len| check(Request::WriteCoils { address: 0, states: Bits::from_packed(&[0; 250], len) });
    assert_eq!([read(0, 125), read(0xFFFF, 1), write(123), coils(1968)], [Ok(()); 4]);
    assert_eq!(check(Request::ReadCoils { address: 0, count: 2000 }), Ok(()));
    assert_eq!(read(0, 126), Err(pdu::Error::Bytes { found: 252, max: 250 }));
    assert_eq!(read(0, 0), Err(pdu::Error::Bytes { found: 0, max: 250 }));
    assert_eq!(read(0xFFFF, 2), Err(pdu::Error::PastEnd(0xFFFF)));
    assert_eq!(write(124), Err(pdu::Error::Bytes { found: 248, max: 246 }));
    assert_eq!(coils(1969), Err(pdu::Error::Bits { found: 1969, max: 1968 }));
    assert!(check(Request::ReadCoils { address: 0, count: 2001 }).is_err());
}
