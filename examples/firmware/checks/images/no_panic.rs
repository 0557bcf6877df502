//! Links only if no input can make the frame decoders, the logic machines or the Flatstream receiver panic.
//!
//! The panic handler calls a function that does not exist, and every input is hidden from the compiler.

#![no_std]
#![no_main]

use core::hint::black_box;

use flatstream::{Decoder, Endpoint};
use logic_vm::event::{self, Truth};
use logic_vm::{formula, matrix, rule};
use vibrobit_rtu::pdu::{Direction, Request, Response};
use vibrobit_rtu::server::{Config, Server};
use vibrobit_rtu::{Dialect, Instant, Unit, can, rtu, tcp};

mod no_interrupts;

#[cortex_m_rt::entry]
fn main() -> ! {
    loop {
        frames(black_box(Dialect::MODBUS), black_box(&[]));
        logic(black_box(&[]));
        flatstream(black_box(&[]), black_box(&mut []));
    }
}

fn keep<T>(value: T) {
    black_box(value);
}

fn frames(dialect: Dialect, bytes: &[u8]) {
    keep(rtu::Frame::parse(bytes));
    keep(rtu::Frame::parse_prefix(dialect, black_box(Direction::Request), bytes));
    keep(tcp::Frame::parse(bytes));
    keep(tcp::Frame::parse_prefix(bytes));
    keep(Request::parse(dialect, bytes));
    keep(Response::parse(dialect, bytes));
    keep(can::Telegram::parse(black_box(can::Module::Mk32), bytes));

    let mut server = black_box(Server::new(Config::new(Unit::new(1), dialect, rtu::Line::new(9600))));
    server.handle_bytes(black_box(Instant::ZERO), bytes);
    keep(server.poll_transmit(black_box(Instant::ZERO), &mut black_box([0u16; 16])));
}

fn logic(words: &[u16]) {
    keep(black_box(rule::Cycle::new(rule::Dialect::Mk32)).run(words));
    keep(matrix::run_mk11(black_box(&[]), black_box([0; _]), black_box(0)));
    keep(matrix::run_mk22(words, black_box([0; _]), black_box(0)));
    keep(formula::run(words, &black_box(formula::Inputs::new([0.0; _], [0.0; _], [0.0; _]))));
    keep(event::run(words, |flag| black_box((flag, Truth::Z)).1));
}

fn flatstream(sequence: &[u8], buffer: &mut [u8]) {
    black_box(Decoder::new()).decode(sequence).for_each(|fragment| keep(fragment.assemble(buffer)));

    let Ok(mut endpoint) = black_box(Endpoint::<0, 13>::new(black_box(flatstream::Config::new()))) else { return };
    endpoint
        .handle_frame(&black_box(flatstream::Frame::default()))
        .for_each(|fragment| keep(fragment.assemble(buffer)));
    keep((endpoint.poll_transmit(&mut ()), endpoint.poll_fault()));
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    unsafe extern "Rust" {
        safe fn a_panic_is_reachable() -> !;
    }
    a_panic_is_reachable()
}
