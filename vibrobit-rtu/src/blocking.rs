//! Running `async` procedures with no executor.
//!
//! A [`Blocking`] transport does its waiting inside each call, so a future over it is complete at its first poll.

use core::pin::pin;
use core::task::{Context, Poll, Waker};
use core::time::Duration;

use crate::Unit;
use crate::client::{Config, Error};
use crate::link::{self, Link};
use crate::pdu::{Bits, Diagnostic, Quantity, Registers, Request, Response};
use crate::transport::Transport;

/// Marks a [`Transport`] or a [`Link`] whose futures never wait for a waker. Blocking wrappers ask for it.
pub trait Blocking {}

impl<T: Blocking + ?Sized> Blocking for &mut T {}
impl<T: Blocking> Blocking for link::Connection<T> {}

/// Runs a procedure over a [`Blocking`] link to its end. Any other future is polled in a busy loop.
pub fn run<F: Future>(procedure: F) -> F::Output {
    let mut procedure = pin!(procedure);
    loop {
        if let Poll::Ready(output) = procedure.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            return output;
        }
    }
}

/// A [`link::Connection`] with the methods of [`Link`] as plain calls.
#[derive(Debug)]
pub struct Connection<T>(link::Connection<T>);

macro_rules! wrap {
    ($($name:ident($($argument:ident: $type:ty),*) -> $output:ty;)*) => {$(
        #[doc = concat!("See [`Link::", stringify!($name), "`].")]
        pub fn $name(&mut self, unit: Unit, $($argument: $type),*) -> Result<$output, Error<T::Error>> {
            run(self.0.$name(unit, $($argument),*))
        }
    )*};
}

impl<T: Transport + Blocking> Connection<T> {
    /// Speaks RTU or TCP, as `config` says, over `transport`.
    pub fn new(transport: T, config: Config) -> Self {
        Self(link::Connection::new(transport, config))
    }

    /// The link inside: for drivers, the counters and the transport.
    pub const fn link_mut(&mut self) -> &mut link::Connection<T> {
        &mut self.0
    }

    /// See [`Link::wait`].
    pub fn wait(&mut self, span: Duration) {
        run(self.0.wait(span));
    }

    wrap! {
        exchange(request: Request<'_>) -> Option<Response<'_>>;
        read_coils(address: u16, count: u16) -> Bits<'_>;
        read_discrete_inputs(address: u16, count: u16) -> Bits<'_>;
        read_holding(address: u16, quantity: Quantity) -> Registers<'_>;
        read_input(address: u16, quantity: Quantity) -> Registers<'_>;
        read_image(address: u16, image: &mut [u8]) -> ();
        write_coil(address: u16, state: bool) -> ();
        write_register(address: u16, value: u16) -> ();
        diagnostics(diagnostic: Diagnostic, value: u16) -> u16;
        write_coils(address: u16, states: Bits<'_>) -> ();
        write_registers(address: u16, data: Registers<'_>) -> ();
        report_server_id() -> &[u8];
        read_write_registers(read_address: u16, quantity: Quantity, write_address: u16, data: Registers<'_>)
            -> Registers<'_>;
    }
}

impl<T: Blocking> From<link::Connection<T>> for Connection<T> {
    fn from(link: link::Connection<T>) -> Self {
        Self(link)
    }
}
