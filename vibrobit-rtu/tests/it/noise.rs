//! A long seeded run over a line that drops, flips, adds and delays bytes.

use std::collections::HashSet;

use fastrand::Rng;
use vibrobit_rtu::blocking::Connection;
use vibrobit_rtu::loopback::{Loopback, Transit};
use vibrobit_rtu::pdu::{Exception, Quantity, Registers};
use vibrobit_rtu::rtu::Line;
use vibrobit_rtu::server::{self, Handler};
use vibrobit_rtu::{Dialect, client};

use crate::support::{ONE, ms};

const LINE: Line = Line::new(115_200);
const CONFIG: client::Config = client::Config::rtu(Dialect::MODBUS, LINE).with_timeout(ms(100));

/// Data that names its exchange and its address, so that a stale or a damaged copy shows.
fn pattern(exchange: u32, address: u16, len: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(u64::from(exchange) << 16 | u64::from(address));
    exchange.to_le_bytes().into_iter().chain(std::iter::repeat_with(|| rng.u8(..))).take(len).collect()
}

#[derive(Debug, Default, PartialEq)]
struct Harm {
    wrong_values: usize,
    damaged_writes: usize,
    repeated_writes: usize,
    false_verdicts: usize,
    clean_failures: usize,
}

struct Far {
    exchange: u32,
    is_noisy: bool,
    rng: Rng,
    applied: HashSet<u32>,
    harm: Harm,
}

impl Handler for Far {
    fn read_holding(&mut self, address: u16, image: &mut [u8]) -> Result<(), Exception> {
        image.copy_from_slice(&pattern(self.exchange, address, image.len()));
        Ok(())
    }

    fn write_registers(&mut self, address: u16, image: &[u8]) -> Result<(), Exception> {
        let exchange = u32::from_le_bytes(*image.first_chunk().unwrap());
        self.harm.damaged_writes += usize::from(image != pattern(exchange, address, image.len()));
        if address.is_multiple_of(16) {
            return Err(Exception::NEGATIVE_ACKNOWLEDGE);
        }
        self.harm.repeated_writes += usize::from(!self.applied.insert(exchange));
        Ok(())
    }

    fn write_register(&mut self, high: u16, low: u16) -> Result<(), Exception> {
        self.harm.repeated_writes += usize::from(!self.applied.insert(u32::from(high) << 16 | u32::from(low)));
        Ok(())
    }
}

fn disturb(frame: &mut Transit, far: &mut Far) {
    let (rng, bytes) = (&mut far.rng, &mut frame.bytes);
    if !far.is_noisy {
        return;
    }
    let at = rng.usize(..bytes.len());
    match rng.u8(..12) {
        0 => bytes.clear(),
        1 => bytes.truncate(at),
        2 => drop(bytes.remove(at)),
        3 => bytes[at] ^= rng.u8(1..),
        4 => bytes.insert(at, rng.u8(..)),
        5 => drop(bytes.splice(..0, (0..rng.u8(1..5)).map(|_| rng.u8(..)).collect::<Vec<_>>())),
        6 => bytes.push(rng.u8(..)),
        // A request and its reply together are late by less than the timeout and the late window.
        7 => frame.pause = Some((at, ms(rng.u64(1..95)))),
        8 | 9 => frame.pause = Some((0, ms(rng.u64(1..95)))),
        _ => {}
    }
}

fn run(config: client::Config, exchanges: u32) -> (Harm, client::Counters) {
    let far =
        Far { exchange: 0, is_noisy: false, rng: Rng::with_seed(2), applied: HashSet::new(), harm: Harm::default() };
    let mut wire = Loopback::new(server::Config::new(ONE, Dialect::MODBUS, LINE), far);
    wire.on_frame(disturb);
    let (mut link, mut rng) = (Connection::new(wire, config), Rng::with_seed(1));
    let mut verdicts = Vec::new();
    for exchange in 0..exchanges {
        let is_noisy = rng.bool();
        let far = link.link_mut().transport_mut().handler_mut();
        (far.exchange, far.is_noisy) = (exchange, is_noisy);

        // Few lengths, so that a late reply often has the shape of the next.
        let (address, len) = (rng.u16(..1000), [4, 4, 4, 8, 20][rng.usize(..5)]);
        let data = pattern(exchange, address, len);
        let requests_before = link.link_mut().counters().requests;
        let (mut is_wrong, kind) = (false, rng.u8(..4));
        let outcome = match kind {
            0 => link.write_registers(ONE, address, Registers::from_image(&data)),
            1 => link.write_register(ONE, (exchange >> 16) as u16, exchange as u16),
            _ => (link.read_holding(ONE, address, Quantity::of(&data)))
                .map(|read| is_wrong = read != Registers::from_image(&data)),
        };
        if kind < 2 && !outcome.is_err_and(|error| error.may_have_applied()) {
            verdicts.push((exchange, outcome.is_ok()));
        }
        let was_answered_at_once = !outcome.is_err_and(|error| error.exception().is_none())
            && link.link_mut().counters().requests == requests_before + 1;
        let harm = &mut link.link_mut().transport_mut().handler_mut().harm;
        harm.wrong_values += usize::from(is_wrong);
        harm.clean_failures += usize::from(!is_noisy && !was_answered_at_once);
    }
    let far = link.link_mut().transport_mut().handler_mut();
    far.harm.false_verdicts =
        verdicts.iter().filter(|(exchange, done)| far.applied.contains(exchange) != *done).count();
    (std::mem::take(&mut far.harm), link.link_mut().counters())
}

#[test]
fn a_hundred_thousand_exchanges_do_no_harm() {
    let (harm, counters) = run(CONFIG, 100_000);
    println!("{counters:?}");
    assert_eq!(harm, Harm::default());
    let troubles =
        [counters.timeouts, counters.retries, counters.crc_errors, counters.stray_bytes, counters.exceptions];
    assert!(troubles.iter().all(|&count| count > 500), "the line was meant to be bad: {counters:?}");
}

#[test]
fn without_its_two_safeguards_the_same_line_does_harm() {
    assert!(run(CONFIG.with_late_window(ms(0)), 3000).0.wrong_values > 0);
    assert!(run(CONFIG.with_repeated_writes(true), 3000).0.repeated_writes > 0);
}
