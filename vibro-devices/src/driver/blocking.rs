//! The same driver with plain calls, for a link that does its own waiting.

use vibrobit_regs::{Address, Command, Device, Encoding, Readable, Register};
use vibrobit_rtu::Unit;
use vibrobit_rtu::blocking::Blocking;
use vibrobit_rtu::link::Link;

use super::{Error, ReadSet, Snapshot, WriteSet};
#[cfg(feature = "alloc")]
use {
    super::Plan,
    crate::settings::{Field, Settings},
};

/// A [`Driver`](super::Driver) whose methods return when they are done.
#[derive(Debug)]
pub struct Driver<D, L>(pub(crate) super::Driver<D, L>);

/// Methods that run the `async` ones of the same names on `self.0`. Generic parameters go in brackets.
macro_rules! wrap {
    ($($(#[$attribute:meta])* fn $name:ident $([$($generics:tt)*])? ($($argument:ident: $type:ty),*) -> $output:ty;)*) => {$(
        #[doc = concat!("See [`Driver::", stringify!($name), "`](crate::driver::Driver::", stringify!($name), ").")]
        $(#[$attribute])*
        pub fn $name $(<$($generics)*>)? (&mut self, $($argument: $type),*) -> $output {
            vibrobit_rtu::blocking::run(self.0.$name($($argument),*))
        }
    )*};
}
#[allow(unused_imports, reason = "each device is optional")]
pub(crate) use wrap;

impl<D: Device, L: Link + Blocking> Driver<D, L> {
    /// The module at `unit`. Nothing is sent yet.
    pub const fn new(link: L, unit: Unit) -> Self {
        Self(super::Driver::new(link, unit))
    }

    /// The module's address.
    pub const fn unit(&self) -> Unit {
        self.0.unit()
    }

    /// The link.
    pub const fn link_mut(&mut self) -> &mut L {
        self.0.link_mut()
    }

    /// Gives the link back.
    pub fn into_link(self) -> L {
        self.0.into_link()
    }

    wrap! {
        fn read[S: ReadSet<D>](registers: S) -> Result<S::Values, Error<L::Io>>;
        fn read_array[E: Encoding, R: Readable, const N: usize](
            array: Register<D, [E; N], R>, first: usize, values: &mut [E::Value]
        ) -> Result<(), Error<L::Io>>;
        fn snapshot[const N: usize](address: Address, bytes: usize) -> Result<Snapshot<D, N>, Error<L::Io>>;
        fn write_unguarded[S: WriteSet<D>](registers: S, values: S::Values) -> Result<(), Error<L::Io>>;
        fn send(command: Command<D>) -> Result<(), Error<L::Io>>;
    }

    #[cfg(feature = "alloc")]
    wrap! {
        fn read_fields(fields: &[Field]) -> Result<Settings, Error<L::Io>>;
        fn dump() -> Result<Settings, Error<L::Io>>;
        fn plan(wanted: Settings) -> Result<Plan, Error<L::Io>>;
        fn apply_unguarded(settings: &Settings) -> Result<(), Error<L::Io>>;
    }
}
