//! One memory image behind every dialect, by the rules of the Vibrobit manuals.

use vibrobit_rtu::link::{Connection, Link};
use vibrobit_rtu::loopback::Loopback;
use vibrobit_rtu::pdu::{self, Direction, Exception, Quantity, Registers};
use vibrobit_rtu::server::{self, Handler, Server, respond};
use vibrobit_rtu::{Dialect, Instant, Unit, WordOrder, blocking, client, rtu};

use crate::support::{LINE, ONE, frame, hex, sealed};

/// Addressed by the byte; each starts as the low byte of its address.
struct Memory(Vec<u8>);

impl Memory {
    fn new() -> Self {
        Self((0..2048).map(|address| address as u8).collect())
    }

    fn answer(&mut self, dialect: Dialect, request: &str) -> Vec<u8> {
        respond(dialect, &hex(request), self, &mut [0xEE; pdu::MAX_LEN]).to_vec()
    }
}

impl Handler for Memory {
    fn read_holding(&mut self, address: u16, image: &mut [u8]) -> Result<(), Exception> {
        image.copy_from_slice(&self.0[address.into()..][..image.len()]);
        Ok(())
    }

    fn write_registers(&mut self, address: u16, image: &[u8]) -> Result<(), Exception> {
        self.0[address.into()..][..image.len()].copy_from_slice(image);
        Ok(())
    }

    fn write_register(&mut self, _: u16, value: u16) -> Result<(), Exception> {
        self.write_registers(0, &value.to_le_bytes())
    }
}

#[test]
fn vibrobit_rtu_counts_bytes_and_modbus_swaps_them() {
    let mut memory = Memory::new();
    assert_eq!(memory.answer(Dialect::VIBROBIT_RTU, "03 00 10 00 04"), hex("03 04 10 11 12 13"));
    assert_eq!(memory.answer(Dialect::VIBROBIT_MODBUS, "03 00 10 00 02"), hex("03 04 11 10 13 12"));
    assert_eq!(memory.answer(Dialect::VIBROBIT_RTU, "10 00 20 00 04 04 00 00 C0 3F"), hex("10 00 20 00 04"));
    assert_eq!(memory.answer(Dialect::VIBROBIT_MODBUS, "10 00 24 00 02 04 00 00 3F C0"), hex("10 00 24 00 02"));
    assert_eq!(memory.0[0x20..0x28], [1.5_f32.to_le_bytes(); 2].concat());
}

#[test]
fn a_command_is_big_endian_and_may_have_an_odd_address() {
    let mut memory = Memory::new();
    assert_eq!(memory.answer(Dialect::VIBROBIT_RTU, "06 FF 01 00 55"), hex("06 FF 01 00 55"));
    assert_eq!(memory.0[..2], 0x0055_u16.to_le_bytes());
}

#[test]
fn the_mk11_pads_odd_lengths_at_any_address() {
    let mut memory = Memory::new();
    assert_eq!(memory.answer(Dialect::MK11_RTU, "03 00 11 00 03"), hex("03 04 11 12 13 00"));
    assert_eq!(memory.answer(Dialect::MK11_MODBUS, "03 00 11 00 01"), hex("03 02 12 11"));
    assert_eq!(memory.answer(Dialect::MK11_RTU, "10 00 21 00 01 02 AA BB"), hex("10 00 21 00 01"));
    assert_eq!(memory.0[0x20..0x23], [0x20, 0xAA, 0x22]);
}

#[test]
fn what_a_dialect_forbids_is_refused_and_changes_nothing() {
    let mut memory = Memory::new();
    for (dialect, request, refusal) in [
        (Dialect::MODBUS, "10 00 00 00 02 02 00 01", "90 03"),
        (Dialect::VIBROBIT_MODBUS, "10 00 00 00 02 02 00 01", "90 09"),
        (Dialect::VIBROBIT_RTU, "10 00 00 00 01 02 FF FF", "90 03"),
        (Dialect::VIBROBIT_RTU, "10 00 00 00 02 04 FF FF FF FF", "90 09"),
        (Dialect::VIBROBIT_RTU, "03 00 00 00 03", "83 03"),
        (Dialect::VIBROBIT_RTU, "03 00 01 00 02", "83 02"),
        (Dialect::VIBROBIT_RTU, "03 00 00 02 02", "83 03"),
        (Dialect::VIBROBIT_MODBUS, "03 00 00 01 01", "83 03"),
        (Dialect::VIBROBIT_RTU, "03 00 00 00", "83 09"),
        (Dialect::MK11_RTU, "03 00 00 00 41", "83 03"),
        (Dialect::MK11_MODBUS, "03 00 00 00 21", "83 03"),
        (Dialect::MK11_RTU, "04 00 00 00 02", "84 01"),
    ] {
        assert_eq!(memory.answer(dialect, request), hex(refusal), "{request}");
    }
    assert_eq!(memory.0, Memory::new().0);
}

#[test]
fn one_handler_stands_behind_two_ports() {
    let mut memory = Memory::new();
    let mut first = Server::new(server::Config::new(ONE, Dialect::VIBROBIT_RTU, LINE));
    let mut second = Server::new(server::Config::new(Unit::new(9), Dialect::VIBROBIT_MODBUS, rtu::Line::new(115_200)));
    first.handle_bytes(Instant::ZERO, &frame("01 10 00 00 00 02 02 34 12"));
    second.handle_bytes(Instant::ZERO, &frame("09 03 00 00 00 01"));
    assert_eq!(first.poll_transmit(Instant::from_millis(5), &mut memory).unwrap(), frame("01 10 00 00 00 02"));
    assert_eq!(second.poll_transmit(Instant::from_millis(5), &mut memory).unwrap(), frame("09 03 02 12 34"));
}

#[test]
fn long_transfers_are_framed_by_their_quantity() {
    for dialect in [Dialect::VIBROBIT_RTU, Dialect::VIBROBIT_MODBUS] {
        let wire = Loopback::new(server::Config::new(ONE, dialect, LINE), Memory::new());
        let config = client::Config::rtu(dialect, LINE).with_long_transfers(true).with_retries(0);
        let mut link = blocking::Connection::new(wire, config);
        for len in [254, 256, 258, 510, 512] {
            let image: Vec<u8> = (0..len).map(|offset| (offset * 7 + len) as u8).collect();
            link.write_registers(ONE, 2, Registers::from_image(&image)).unwrap();
            assert_eq!(link.link_mut().transport().handler().0[2..][..len], image);
            assert_eq!(link.read_holding(ONE, 2, Quantity::of(&image)), Ok(Registers::from_image(&image)));
        }
    }
    let reply = sealed([&[1, 3, 0][..], &[0x55; 512]].concat());
    let parsed = rtu::Frame::parse_prefix(Dialect::VIBROBIT_RTU, Direction::Response, &reply);
    assert_eq!(parsed.unwrap().unwrap().wire_len(), 517);
}

#[test]
fn an_image_is_read_in_standard_sizes_unless_more_is_allowed() {
    // 1001 bytes: 248 at a time, 64 from an MK11, or 512.
    for (dialect, long, requests) in [
        (Dialect::VIBROBIT_RTU, false, 5),
        (Dialect::VIBROBIT_MODBUS, true, 2),
        (Dialect::MK11_RTU, true, 16),
        (Dialect::MK11_MODBUS, false, 16),
    ] {
        let wire = Loopback::new(server::Config::new(ONE, dialect, LINE), Memory::new());
        let mut link = Connection::new(wire, client::Config::rtu(dialect, LINE).with_long_transfers(long));
        let mut image = [0; 1001];
        blocking::run(link.read_image(ONE, 6, &mut image)).unwrap();
        assert_eq!((&image[..], link.counters().requests), (&Memory::new().0[6..1007], requests));
    }

    let words: [u16; 300] = std::array::from_fn(|index| 1000 + index as u16);
    let mut link = Loopback::new(server::Config::new(ONE, Dialect::MODBUS, LINE), words).connect();
    let mut image = [0; 598];
    blocking::run(link.read_image(ONE, 1, &mut image)).unwrap();
    assert_eq!(Registers::from_image(&image), Registers::from_words(&words[1..]));
    let past_the_end = blocking::run(link.read_image(ONE, 0xFF00, &mut image));
    assert_eq!(past_the_end, Err(client::Error::Request(pdu::Error::PastEnd(0xFF00))));
}

#[test]
fn only_a_dialect_of_words_has_a_word_order() {
    let order = |dialect: Dialect| dialect.with_word_order(WordOrder::HighFirst).word_order();
    assert_eq!([Dialect::MODBUS, Dialect::VIBROBIT_RTU].map(order), [WordOrder::HighFirst, WordOrder::LowFirst]);
}
