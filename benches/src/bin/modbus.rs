//! Decoding RTU frames, checksum included, beside `modbus-core` and `rmodbus`.

use std::alloc::{GlobalAlloc, Layout, System};
use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering};

use benches::{Report, race};
use rmodbus::ModbusProto;
use vibrobit_rtu::client::{self, Action, Client};
use vibrobit_rtu::pdu::{Direction, Quantity, Request, Response};
use vibrobit_rtu::rtu::{Frame, Line};
use vibrobit_rtu::server::{self, Server};
use vibrobit_rtu::{Dialect, Instant, Unit};

const UNIT: Unit = Unit::new(1);
const COUNT: u16 = 125;
const READ: Request<'_> = Request::ReadHolding { address: 0, quantity: Quantity::registers(COUNT) };

struct Counting(AtomicUsize);

// SAFETY: every call goes on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.0.fetch_add(1, Ordering::Relaxed);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATIONS: Counting = Counting(AtomicUsize::new(0));

fn our_pdu(direction: Direction, bytes: &[u8]) -> &[u8] {
    Frame::parse_prefix(black_box(Dialect::MODBUS), direction, bytes).unwrap().unwrap().pdu()
}

/// Each contestant checks the frame and adds up its registers.
fn reply(report: &mut Report, bytes: &[u8], sum: u32) {
    let mut asked = rmodbus::client::ModbusRequest::new(UNIT.get(), ModbusProto::Rtu);
    asked.generate_get_holdings(0, COUNT, &mut Vec::new()).unwrap();
    let [ours, modbus_core, rmodbus] = race([
        &mut || {
            let response = Response::parse(black_box(Dialect::MODBUS), our_pdu(Direction::Response, black_box(bytes)));
            assert_eq!(response.unwrap().registers().unwrap().words().map(u32::from).sum::<u32>(), sum);
        },
        &mut || {
            let adu = modbus_core::rtu::client::decode_response(black_box(bytes)).unwrap().unwrap();
            let Ok(modbus_core::Response::ReadHoldingRegisters(data)) = adu.pdu.0 else { unreachable!() };
            assert_eq!(data.into_iter().map(u32::from).sum::<u32>(), sum);
        },
        &mut || {
            let words = asked.parse_slice(black_box(bytes)).unwrap().as_chunks().0;
            assert_eq!(words.iter().map(|&word| u32::from(u16::from_be_bytes(word))).sum::<u32>(), sum);
        },
    ]);
    report.add("decode a 255-byte reply", ours, modbus_core, "modbus-core", "ns");
    report.add("decode a 255-byte reply", ours, rmodbus, "rmodbus", "ns");
}

fn request(report: &mut Report, bytes: &[u8]) {
    let mut unused_reply = Vec::new();
    let [ours, modbus_core, rmodbus] = race([
        &mut || {
            let request = Request::parse(black_box(Dialect::MODBUS), our_pdu(Direction::Request, black_box(bytes)));
            assert!(
                matches!(request, Ok(Request::ReadHolding { quantity, .. }) if quantity == Quantity::registers(COUNT))
            );
        },
        &mut || {
            let adu = modbus_core::rtu::server::decode_request(black_box(bytes)).unwrap().unwrap();
            assert!(matches!(adu.pdu.0, modbus_core::Request::ReadHoldingRegisters(_, COUNT)));
        },
        &mut || {
            let mut frame =
                rmodbus::server::ModbusFrame::new(UNIT.get(), black_box(bytes), ModbusProto::Rtu, &mut unused_reply);
            frame.parse().unwrap();
            assert_eq!(frame.count, COUNT);
        },
    ]);
    report.add("decode an 8-byte request", ours, modbus_core, "modbus-core", "ns");
    report.add("decode an 8-byte request", ours, rmodbus, "rmodbus", "ns");
}

/// Runs [`READ`] through a real client and server, and shows `watch` each frame.
fn exchange(registers: &mut [u16; COUNT as usize], mut watch: impl FnMut(&[u8])) {
    let line = Line::new(115_200);
    let mut client = Client::new(client::Config::rtu(Dialect::MODBUS, line));
    let mut server = Server::new(server::Config::new(UNIT, Dialect::MODBUS, line));
    client.handle_request(Instant::ZERO, UNIT, &READ);
    let Action::Transmit(request) = client.poll_action(Instant::from_millis(10)) else { unreachable!() };
    watch(request);
    server.handle_bytes(Instant::from_millis(11), request);
    let reply = server.poll_transmit(Instant::from_millis(20), registers).unwrap();
    watch(reply);
    client.handle_bytes(Instant::from_millis(50), reply);
    assert!(client.response().unwrap().unwrap().registers().unwrap().words().eq(*registers));
}

fn main() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut registers = std::array::from_fn(|_| rng.u16(..));
    let mut frames = Vec::new();
    exchange(&mut registers, |frame| frames.push(frame.to_vec()));

    let before = ALLOCATIONS.0.load(Ordering::Relaxed);
    exchange(black_box(&mut registers), |frame| _ = black_box(frame));
    assert_eq!(ALLOCATIONS.0.load(Ordering::Relaxed), before, "an exchange allocated");

    let mut report = Report::default();
    reply(&mut report, &frames[1], registers.map(u32::from).iter().sum());
    request(&mut report, &frames[0]);
    report.print();
}
