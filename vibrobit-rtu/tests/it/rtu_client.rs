//! The client on a serial line that misbehaves.

use vibrobit_rtu::blocking::Connection;
use vibrobit_rtu::client::{Config, Error, Symptom};
use vibrobit_rtu::link::Link;
use vibrobit_rtu::pdu::{Diagnostic, Direction, Exception, Function, Length, Quantity, Registers, Request, Response};
use vibrobit_rtu::rtu::Line;
use vibrobit_rtu::{Dialect, Instant, Unit};

use crate::support::{LINE, ONE, Reaction, Script, frame, hex, ms, scripted, sealed};

const CONFIG: Config = Config::rtu(Dialect::MODBUS, LINE).with_retries(0);
const ECHOING: Config = Config::rtu(Dialect::MODBUS, LINE.with_echo(true)).with_retries(0);
const READ: &str = "01 03 00 00 00 01 84 0A";
const REPLY: &str = "01 03 02 6D 60 94 FC";

fn read(link: &mut Connection<Script>) -> Result<u16, Error> {
    link.read_holding(ONE, 0, Quantity::registers(1)).map(|registers| registers.u16_at(0).unwrap())
}

fn read_after(reaction: Reaction) -> Result<u16, Error> {
    read(&mut scripted(CONFIG, [reaction]))
}

fn bytewise(bytes: &[u8]) -> Reaction {
    (20..).zip(bytes).map(|(at, &byte)| (at, vec![byte])).collect()
}

fn timeout<T>(symptom: Symptom) -> Result<T, Error> {
    Err(Error::Timeout { unit: ONE, symptom })
}

#[test]
fn a_declared_echo_is_dropped_exactly() {
    let both = [hex(READ), hex(REPLY)].concat();
    assert_eq!(read(&mut scripted(ECHOING, [vec![(20, both.clone())]])), Ok(0x6D60));
    assert_eq!(read(&mut scripted(ECHOING, [bytewise(&both)])), Ok(0x6D60));

    let write = frame("01 06 00 01 00 03");
    let mut link = scripted(ECHOING, [vec![(9, write.clone()), (30, write.clone())], vec![(9, write)]]);
    assert_eq!(link.write_register(ONE, 1, 3), Ok(()));
    assert_eq!(link.write_register(ONE, 1, 3), timeout(Symptom::Silence), "an echo alone confirms nothing");
}

#[test]
fn a_wrong_echo_setting_is_named() {
    let both = [hex(READ), hex(REPLY)].concat();
    for reaction in [vec![(20, both.clone())], bytewise(&both), vec![(9, hex(READ))]] {
        let error = read_after(reaction).unwrap_err();
        assert_eq!(Err::<(), _>(error), timeout(Symptom::Echo));
        assert!(error.to_string().contains("echo"));
    }
    assert_eq!(read(&mut scripted(ECHOING, [vec![(20, hex(REPLY))]])), timeout(Symptom::NoEcho));
}

#[test]
fn a_reply_that_begins_like_its_request_is_no_echo() {
    let reply = [frame("01 03 04 00 00 02"), vec![0]].concat();
    let mut link = scripted(CONFIG, [bytewise(&reply)]);
    assert_eq!(link.read_holding(ONE, 0x0400, Quantity::registers(2)).unwrap().u16_at(0), Some(0));
}

#[test]
fn any_stray_byte_before_the_reply_is_skipped() {
    for stray in 0..=u8::MAX {
        let mut link = scripted(CONFIG, [vec![(20, [vec![stray], hex(REPLY)].concat())]]);
        assert_eq!(read(&mut link), Ok(0x6D60), "{stray:#04X}");
    }
    let mut link = scripted(CONFIG, [vec![(20, hex("00 01 03 02 6D 60 94 FC"))]]);
    assert_eq!((read(&mut link), link.link_mut().counters().stray_bytes), (Ok(0x6D60), 1));
}

#[test]
fn an_exception_is_found_between_stray_bytes() {
    let unit = Unit::new(4);
    let mut link = scripted(CONFIG, [vec![(20, hex("00 04 83 02 D0 F0 00"))]]);
    let error = link.read_holding(unit, 0, Quantity::registers(1)).unwrap_err();
    assert_eq!(error, Error::Exception { unit, exception: Exception::ILLEGAL_DATA_ADDRESS });
    assert!(!error.may_have_applied() && !error.is_timeout());
    assert_eq!(link.link_mut().counters().exceptions, 1);
}

#[test]
fn a_reply_may_pause_as_a_usb_adapter_makes_it() {
    assert_eq!(read_after(vec![(20, hex("01 03 02")), (36, hex("6D 60 94 FC"))]), Ok(0x6D60));
}

#[test]
fn a_reply_cut_short_times_out_and_the_next_exchange_works() {
    for len in 1..7 {
        let mut link = scripted(CONFIG, [vec![(20, hex(REPLY)[..len].to_vec())], vec![(20, hex(REPLY))]]);
        assert_eq!([read(&mut link), read(&mut link)], [timeout(Symptom::CutShort), Ok(0x6D60)]);
    }
}

#[test]
fn a_damaged_reply_is_counted_and_named() {
    let mut link = scripted(CONFIG, [vec![(20, hex("01 03 02 6D 61 94 FC"))]]);
    assert_eq!(read(&mut link), timeout(Symptom::Checksum));
    let counters = link.link_mut().counters();
    assert_eq!((counters.requests, counters.crc_errors, counters.timeouts), (1, 1, 1));
    assert_eq!(read_after(vec![(20, vec![0; 300]), (400, vec![0; 300])]), timeout(Symptom::Noise));
}

#[test]
fn every_request_follows_three_and_a_half_characters_of_silence() {
    // 38.5 bits at 9600 baud; above 19200 the standard's 1.75 ms.
    for (baud, silence_us) in [(9600, 4011), (115_200, 1750)] {
        let trailing = vec![(20, hex(REPLY)), (21, vec![0xFF])];
        let mut link = scripted(Config::rtu(Dialect::MODBUS, Line::new(baud)), [trailing, vec![(20, hex(REPLY))]]);
        assert_eq!([read(&mut link), read(&mut link)], [Ok(0x6D60); 2]);
        let sent = &link.link_mut().transport().sent;
        assert_eq!((sent[1].0 - (sent[0].0 + ms(21))).as_micros(), silence_us);
    }
}

#[test]
fn a_line_that_never_falls_silent_gets_no_request() {
    let mut link = scripted(CONFIG, []);
    link.link_mut().transport_mut().arriving = (0..2000).map(|at| (Instant::from_millis(at), vec![0x55])).collect();
    let error = link.write_register(ONE, 0, 1).unwrap_err();
    assert_eq!((error, error.may_have_applied()), (Error::LineBusy, false));
    assert_eq!(link.link_mut().transport().sent, []);
}

#[test]
fn a_broadcast_awaits_no_reply_and_keeps_the_turnaround() {
    let mut link = scripted(CONFIG.with_turnaround(ms(150)), [vec![], vec![(20, hex(REPLY))]]);
    assert_eq!(link.exchange(Unit::BROADCAST, Request::WriteRegister { address: 1, value: 3 }), Ok(None));
    assert_eq!(read(&mut link), Ok(0x6D60));
    assert_eq!(link.read_holding(Unit::BROADCAST, 0, Quantity::registers(1)), Err(Error::BroadcastRead));

    let sent = &link.link_mut().transport().sent;
    assert_eq!((sent.len(), &sent[0].1), (2, &frame("00 06 00 01 00 03")));
    // Eight characters take 9.2 ms.
    assert!((ms(159)..ms(170)).contains(&(sent[1].0 - sent[0].0)));
}

#[test]
fn entering_listen_only_mode_awaits_no_reply() {
    assert_eq!(scripted(CONFIG, []).diagnostics(ONE, Diagnostic::LISTEN_ONLY, 0), Ok(0));
}

#[test]
fn replies_to_something_else_are_skipped_and_the_deadline_stands() {
    let others = [frame("02 03 02 11 11"), frame("01 04 02 22 22"), frame("01 03 04 33 33 33 33"), frame("01 84 02")];
    let reaction: Reaction = (1..).map(|index| index * 200).zip(others).collect();

    let mut link = scripted(CONFIG, [[reaction.clone(), vec![(900, hex(REPLY))]].concat()]);
    assert_eq!((read(&mut link), link.link_mut().counters().foreign_frames), (Ok(0x6D60), 4));

    let (mut disturbed, mut quiet) = (scripted(CONFIG, [reaction]), scripted(CONFIG, []));
    assert_eq!(read(&mut disturbed), timeout(Symptom::OtherUnit(Unit::new(2))));
    assert_eq!(read(&mut quiet), timeout(Symptom::Silence));
    assert_eq!(disturbed.link_mut().now(), quiet.link_mut().now());
}

#[test]
fn a_confirmation_of_another_write_is_none() {
    let mut link = scripted(CONFIG, [vec![(20, frame("01 06 00 01 00 04"))]]);
    assert_eq!(link.write_register(ONE, 1, 3), timeout(Symptom::Mismatch));
}

#[test]
fn a_late_reply_of_the_same_shape_is_waited_out() {
    let mut link = scripted(CONFIG, [vec![(1500, frame("01 03 02 11 11"))], vec![(600, hex(REPLY))]]);
    assert_eq!([read(&mut link), read(&mut link)], [timeout(Symptom::Silence), Ok(0x6D60)]);
}

#[test]
fn a_silent_unit_does_not_hold_up_another() {
    let mut link = scripted(CONFIG, [vec![], vec![(20, hex(REPLY))]]);
    assert!(link.write_register(Unit::new(2), 0, 0).is_err());
    assert_eq!(read(&mut link), Ok(0x6D60));
    assert!(link.link_mut().now() < Instant::from_millis(1100));
}

#[test]
fn a_frame_within_the_data_of_a_reply_is_data() {
    let neighbours = sealed([hex("02 03 08"), hex(REPLY), vec![0]].concat());
    assert_eq!(read_after(bytewise(&neighbours)), timeout(Symptom::OtherUnit(Unit::new(2))));

    let own = sealed([hex("01 03 06"), frame("01 83 02"), vec![0]].concat());
    let mut link = scripted(CONFIG, [bytewise(&own)]);
    assert_eq!(link.read_holding(ONE, 0, Quantity::registers(3)).unwrap().u16_at(0), Some(0x0183));
}

#[test]
fn a_read_is_repeated_and_a_write_only_on_request() {
    let attempts = |config: Config, request| {
        let mut link = scripted(config.with_retries(2), []);
        assert!(link.exchange(ONE, request).unwrap_err().may_have_applied());
        link.link_mut().transport().sent.len()
    };
    let (quantity, data) = (Quantity::registers(1), Registers::from_words(&[1]));
    assert_eq!(attempts(CONFIG, Request::ReadInput { address: 0, quantity }), 3);
    for write in [
        Request::WriteCoil { address: 0, state: true },
        Request::WriteRegister { address: 0, value: 1 },
        Request::WriteRegisters { address: 0, data },
        Request::ReadWriteRegisters { read_address: 0, quantity, write_address: 0, data },
        Request::Diagnostics { diagnostic: Diagnostic::RESTART, value: 0 },
        Request::Vendor { function: Function::new(0x41), data: &[] },
    ] {
        assert_eq!([attempts(CONFIG, write), attempts(CONFIG.with_repeated_writes(true), write)], [1, 3]);
    }
    let mut link = scripted(CONFIG.with_retries(1), [vec![], vec![(20, hex(REPLY))]]);
    assert_eq!((read(&mut link), link.link_mut().counters().retries), (Ok(0x6D60), 1));
}

#[test]
fn a_slow_reply_has_the_time_that_its_length_needs() {
    let reply = sealed([hex("01 03 FA"), vec![0x11; 250]].concat());
    let mut link = scripted(CONFIG.with_timeout(ms(30)), [bytewise(&reply)]);
    assert_eq!(link.read_holding(ONE, 0, Quantity::registers(125)), Ok(Registers::from_words(&[0x1111; 125])));
}

#[test]
fn a_reply_in_the_other_dialect_says_so() {
    for (dialect, asked, sent) in
        [(Dialect::VIBROBIT_RTU, 4, 8), (Dialect::MODBUS, 8, 4), (Dialect::VIBROBIT_RTU, 200, 400)]
    {
        let reply = sealed([vec![1, 3, sent as u8], vec![0x22; sent]].concat());
        let mut link = scripted(Config::rtu(dialect, LINE), [bytewise(&reply)]);
        let error = link.read_holding(ONE, 0, Quantity::bytes(asked)).unwrap_err();
        assert_eq!(Err::<(), _>(error), timeout(Symptom::OtherDialect));
        assert!(error.to_string().contains("other dialect"));
    }
}

#[test]
fn a_vendor_function_ends_by_its_rule_or_else_at_a_silence() {
    let ruled = Dialect::MODBUS.with_length_rule(|direction, pdu| match (direction, pdu) {
        (Direction::Response, [0x41, count, ..]) => Length::Exactly(2 + usize::from(*count)),
        _ => Length::NeedMore,
    });
    let function = Function::new(0x41);
    let finished_at = |dialect, reply| {
        let mut link = scripted(Config::rtu(dialect, LINE), [vec![(20, reply)]]);
        let response = link.exchange(ONE, Request::Vendor { function, data: &[9] });
        assert_eq!(response, Ok(Some(Response::Vendor { function, data: &[2, 0xAA, 0xBB] })));
        link.link_mut().now() - link.link_mut().transport().sent[0].0
    };
    assert_eq!(finished_at(ruled, [frame("01 41 02 AA BB"), vec![0]].concat()), ms(20));
    assert!((ms(70)..ms(80)).contains(&finished_at(Dialect::MODBUS, frame("01 41 02 AA BB"))));
}
