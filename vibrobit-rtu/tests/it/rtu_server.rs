//! The server on a line that it shares.

use vibrobit_rtu::blocking::Connection;
use vibrobit_rtu::loopback::Loopback;
use vibrobit_rtu::pdu::{Bits, Diagnostic, Exception, Function, Length, Quantity, Registers};
use vibrobit_rtu::server::{Config, Handler, Server};
use vibrobit_rtu::{Dialect, Instant, Unit};

use crate::support::{LINE, ONE, frame, hex, ms, sealed};

const CONFIG: Config = Config::new(ONE, Dialect::MODBUS, LINE);
const READ: &str = "01 03 00 00 00 01 84 0A";
const REPLY: &str = "01 03 02 6D 60 94 FC";
const SILENCE: [Vec<u8>; 0] = [];

#[derive(Default)]
struct Device {
    coils: [bool; 16],
    writes: Vec<(u16, Vec<u8>)>,
    replies: usize,
}

impl Handler for Device {
    fn read_coil(&mut self, address: u16) -> Result<bool, Exception> {
        self.coils.get(usize::from(address)).copied().ok_or(Exception::ILLEGAL_DATA_ADDRESS)
    }

    fn read_discrete_input(&mut self, address: u16) -> Result<bool, Exception> {
        Ok(address.is_multiple_of(3))
    }

    fn read_holding(&mut self, address: u16, image: &mut [u8]) -> Result<(), Exception> {
        [0x6D60].read_holding(address, image)
    }

    fn read_input(&mut self, address: u16, image: &mut [u8]) -> Result<(), Exception> {
        [1, 2, 3].read_holding(address, image)
    }

    fn write_coils(&mut self, address: u16, states: Bits<'_>) -> Result<(), Exception> {
        self.coils[address.into()..].iter_mut().zip(states.states()).for_each(|(coil, state)| *coil = state);
        Ok(())
    }

    fn write_register(&mut self, address: u16, value: u16) -> Result<(), Exception> {
        self.write_registers(address, &value.to_le_bytes())
    }

    fn write_registers(&mut self, address: u16, image: &[u8]) -> Result<(), Exception> {
        self.writes.push((address, image.to_vec()));
        Ok(())
    }

    fn report_server_id(&mut self, out: &mut [u8]) -> Result<usize, Exception> {
        out[..2].copy_from_slice(&[0x0B, 0xFF]);
        Ok(2)
    }

    fn vendor(&mut self, function: Function, data: &[u8], out: &mut [u8]) -> Result<usize, Exception> {
        out[0] = data.len() as u8;
        match function.code() {
            0x41 => Ok(1),
            0x42 => Ok(usize::MAX),
            _ => Err(Exception::ILLEGAL_FUNCTION),
        }
    }

    fn replied(&mut self) {
        self.replies += 1;
    }
}

struct Bench {
    server: Server,
    device: Device,
    now: Instant,
}

impl Bench {
    fn new(config: Config) -> Self {
        Self { server: Server::new(config), device: Device::default(), now: Instant::ZERO }
    }

    /// What the server says in the `pause` milliseconds after `bytes`.
    fn hear(&mut self, bytes: &[u8], pause: u64) -> Vec<Vec<u8>> {
        self.server.handle_bytes(self.now, bytes);
        self.now += ms(pause);
        let mut replies = Vec::new();
        while let Some(due) = self.server.poll_timeout().filter(|&due| due <= self.now) {
            replies.extend(self.server.poll_transmit(due, &mut self.device).map(<[u8]>::to_vec));
        }
        replies
    }

    fn ask(&mut self, request: &str) -> Vec<Vec<u8>> {
        self.hear(&frame(request), 100)
    }
}

#[test]
fn a_reply_waits_for_three_and_a_half_characters_of_silence() {
    let Bench { mut server, mut device, .. } = Bench::new(CONFIG);
    assert_eq!(server.poll_timeout(), None);
    server.handle_bytes(Instant::ZERO, &hex(READ));
    assert_eq!(server.poll_transmit(Instant::from_micros(4010), &mut device), None);
    assert_eq!(server.poll_transmit(Instant::from_micros(4011), &mut device), Some(&hex(REPLY)[..]));
    assert_eq!((server.poll_timeout(), device.replies), (None, 1));
}

#[test]
fn a_request_after_noise_is_answered() {
    let cut_write = hex("01 10 00 00 00 40 80 11 22");
    for noise in [hex("00 20 40"), hex("FF"), cut_write, vec![0; 300], vec![1; 2000]] {
        for pause in [0, 5, 100] {
            let mut bench = Bench::new(CONFIG);
            assert_eq!(bench.hear(&noise, pause), SILENCE);
            assert_eq!(bench.hear(&hex(READ), 5), [hex(REPLY)], "{noise:02X?}, {pause} ms");
        }
    }
    assert_eq!(Bench::new(CONFIG).hear(&hex(&format!("00 {READ} 00")), 5), [hex(REPLY)]);
}

#[test]
fn a_request_may_pause_anywhere_within_the_tolerance() {
    // Its first ten bytes pass the checksum too.
    let request = hex("0A 10 00 0D 00 01 02 00 AC D4 00");
    for cut in 1..request.len() {
        let mut bench = Bench::new(Config::new(Unit::new(10), Dialect::MODBUS, LINE));
        assert_eq!(bench.hear(&request[..cut], 16), SILENCE);
        assert_eq!(bench.hear(&request[cut..], 5), [frame("0A 10 00 0D 00 01")]);
        assert_eq!(bench.device.writes, [(13, vec![0xAC, 0x00])]);
    }
    let mut bench = Bench::new(CONFIG);
    assert_eq!([bench.hear(&hex(READ)[..4], 60), bench.hear(&hex(READ)[4..], 100)], [SILENCE; 2]);
}

#[test]
fn a_neighbours_traffic_is_let_pass() {
    let write = frame("02 10 00 00 00 01 02 00 07");
    for traffic in [
        vec![frame("02 03 00 00 00 01")],
        vec![frame("02 03 00 00 00 01"), frame("02 03 02 12 34")],
        vec![frame("02 03 00 00 00 01"), frame("02 83 02")],
        vec![write, frame("02 10 00 00 00 01")],
    ] {
        for pause in [0, 5] {
            let mut bench = Bench::new(CONFIG);
            for frame in &traffic {
                assert_eq!(bench.hear(frame, pause), SILENCE);
            }
            assert_eq!(bench.hear(&hex(READ), 5), [hex(REPLY)]);
            let counters = bench.server.counters();
            assert_eq!((counters.messages as usize, counters.crc_errors), (traffic.len() + 1, 0));
            assert_eq!(bench.device.writes, []);
        }
    }
}

#[test]
fn a_request_within_a_neighbours_data_is_data_even_when_that_frame_is_damaged() {
    let mut outer = sealed([hex("02 10 00 00 00 04 08"), frame("01 06 00 01 00 03")].concat());
    let mut bench = Bench::new(CONFIG);
    assert_eq!(bench.hear(&outer, 100), SILENCE);
    outer[2] ^= 1;
    assert_eq!(bench.hear(&outer, 100), SILENCE);
    assert_eq!(bench.device.writes, []);
}

#[test]
fn a_broadcast_is_obeyed_in_silence_if_at_all() {
    for (allowed, writes) in [(true, 2), (false, 0)] {
        let mut bench = Bench::new(CONFIG.with_broadcast(allowed));
        assert_eq!([bench.ask("00 06 00 01 00 03"), bench.ask("00 03 00 00 00 01"), bench.ask("00 43")], [SILENCE; 3]);
        assert_eq!(bench.hear(&[frame("00 06 00 01 00 04"), hex(READ)].concat(), 5), [hex(REPLY)]);
        assert_eq!((bench.device.writes.len(), bench.device.replies), (writes, 1));
    }
}

#[test]
fn its_own_echo_is_no_request() {
    let write = frame("01 06 00 01 00 03");
    let mut bench = Bench::new(Config::new(ONE, Dialect::MODBUS, LINE.with_echo(true)));
    for round in 1..=2 {
        assert_eq!(bench.hear(&write, 5), std::slice::from_ref(&write));
        assert_eq!(bench.hear(&write, 5), SILENCE);
        assert_eq!(bench.device.writes.len(), round);
    }
    assert_eq!(bench.hear(&hex(READ), 5), [hex(REPLY)]);
    assert_eq!(bench.hear(&[hex(REPLY), hex(READ)].concat(), 5), [hex(REPLY)]);
}

#[test]
fn a_good_frame_of_the_wrong_length_is_refused() {
    for (dialect, code) in [(Dialect::MODBUS, 3), (Dialect::VIBROBIT_RTU, 9)] {
        let mut bench = Bench::new(Config::new(ONE, dialect, LINE));
        assert_eq!(bench.ask("01 03 00 00 00 02 55"), [sealed(vec![1, 0x83, code])]);
        assert_eq!(bench.ask("01 10 00 00 00 02 04 00"), [sealed(vec![1, 0x90, code])]);
        assert_eq!((bench.ask("01 83 02"), bench.device.writes), (vec![], vec![]));
    }
    let mut bench = Bench::new(CONFIG);
    assert_eq!(bench.ask("01 10 00 00 00 02 02 00 01"), [frame("01 90 03")]);
    assert_eq!(bench.device.writes, []);
}

#[test]
fn a_vendor_function_ends_by_its_rule_or_else_at_a_silence() {
    let mut bench = Bench::new(CONFIG);
    assert_eq!(bench.hear(&frame("01 41 AA BB CC"), 5), [frame("01 41 03")]);
    assert_eq!(bench.ask("01 42"), [frame("01 C2 04")], "the handler overran its buffer");
    assert_eq!(bench.ask("01 43"), [frame("01 C3 01")]);

    let ruled = Dialect::MODBUS.with_length_rule(|_, _| Length::Exactly(3));
    let mut bench = Bench::new(Config::new(ONE, ruled, LINE));
    assert_eq!(bench.hear(&[vec![0], frame("01 41 AA BB"), vec![0]].concat(), 5), [frame("01 41 02")]);
}

#[test]
fn diagnostics_count_and_clear() {
    let mut bench = Bench::new(CONFIG);
    assert_eq!(bench.ask("01 08 00 00 A5 37"), [frame("01 08 00 00 A5 37")]);
    assert_eq!(bench.ask("01 08 00 02 00 00"), [frame("01 88 01")]);
    for _ in 0..2 {
        assert_eq!(bench.hear(&hex("01 03 00 00 00 01 84 0B"), 100), SILENCE);
    }
    assert_eq!(bench.ask("01 08 00 0B 00 00"), [frame("01 08 00 0B 00 03")]);
    assert_eq!(bench.ask("01 08 00 0C 00 00"), [frame("01 08 00 0C 00 02")]);
    assert_eq!(bench.ask("01 08 00 0D 00 00"), [frame("01 08 00 0D 00 01")]);
    assert_eq!(bench.ask("01 08 00 0A 00 00"), [frame("01 08 00 0A 00 00")]);
    assert_eq!(bench.ask("01 08 00 0C 00 00"), [frame("01 08 00 0C 00 00")]);
    assert_eq!(bench.device.replies, 7);
}

#[test]
fn listen_only_mode_does_nothing_until_a_restart() {
    let mut bench = Bench::new(CONFIG);
    for request in ["01 08 00 04 00 00", "01 06 00 01 00 03", "01 03 00 00 00 01", "01 08 00 0A 00 00"] {
        assert_eq!(bench.ask(request), SILENCE);
        assert!(bench.server.is_listen_only());
    }
    assert_eq!(bench.ask("01 08 00 01 00 00"), SILENCE);
    assert_eq!((bench.server.counters().messages, bench.device.writes.len(), bench.device.replies), (0, 0, 0));
    assert_eq!(bench.ask("01 08 00 01 00 00"), [frame("01 08 00 01 00 00")]);
}

#[test]
fn a_request_that_moves_the_server_is_answered_from_the_old_address() {
    let mut wire = Loopback::new(CONFIG, [1_u16]);
    wire.on_time(|_, [unit], server| server.set_config(Config::new(Unit::new(*unit as u8), Dialect::MODBUS, LINE)));
    let mut link = Connection::from(wire.connect());
    assert_eq!(link.write_register(ONE, 0, 7), Ok(()));
    assert!(link.write_register(ONE, 0, 8).unwrap_err().is_timeout());
    assert_eq!(link.read_holding(Unit::new(7), 0, Quantity::registers(1)), Ok(Registers::from_words(&[7])));
}

#[test]
fn every_function_goes_there_and_back() {
    let mut link = Connection::from(Loopback::new(CONFIG, Device::default()).connect());
    link.write_coils(ONE, 7, Bits::from_bools(&[true, false, true])).unwrap();
    link.write_coil(ONE, 0, true).unwrap();
    assert_eq!(link.read_coils(ONE, 0, 11), Ok(Bits::from_packed(&[0b1000_0001, 0b010], 11)));
    assert_eq!(link.read_coils(ONE, 15, 2).unwrap_err().exception(), Some(Exception::ILLEGAL_DATA_ADDRESS));
    assert_eq!(link.read_discrete_inputs(ONE, 0xFFFE, 2), Ok(Bits::from_bools(&[false, true])));
    assert_eq!(link.read_input(ONE, 1, Quantity::registers(2)), Ok(Registers::from_words(&[2, 3])));
    assert_eq!(link.report_server_id(ONE), Ok(&[0x0B, 0xFF][..]));
    assert_eq!(link.diagnostics(ONE, Diagnostic::EXCEPTION_COUNT, 0), Ok(1));

    let mut link = Connection::from(Loopback::new(CONFIG, [0_u16; 125]).connect());
    let data = Registers::from_words(&[0xABCD; 121]);
    let read = link.read_write_registers(ONE, 0, Quantity::registers(125), 4, data).unwrap();
    assert_eq!(read.words().collect::<Vec<_>>(), [&[0; 4][..], &[0xABCD; 121]].concat());
}
