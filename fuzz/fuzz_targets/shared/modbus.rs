//! What the Modbus targets have in common.

use vibrobit_rtu::pdu::Length;
use vibrobit_rtu::{Dialect, Unit, rtu};

pub const DIALECTS: [Dialect; 6] = [
    Dialect::MODBUS,
    Dialect::VIBROBIT_MODBUS,
    Dialect::VIBROBIT_RTU,
    Dialect::MK11_MODBUS,
    Dialect::MK11_RTU,
    // A user's rule may say anything.
    Dialect::MODBUS.with_length_rule(|_, pdu| match *pdu {
        [0x41, count, ..] => Length::Exactly(usize::from(count) * 3),
        [0x42, ..] => Length::NeedMore,
        _ => Length::Unknown,
    }),
];

/// `pdu` as an RTU frame. A fuzzer would seldom find the checksum by itself.
pub fn sealed(unit: Unit, pdu: &[u8]) -> Vec<u8> {
    rtu::Frame::new(unit, pdu).encode(&mut vec![0; pdu.len() + 3]).unwrap().to_vec()
}
