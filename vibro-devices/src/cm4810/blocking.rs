//! The same driver with plain calls, for a bus that does its own waiting.

use core::ops::{Deref, DerefMut};

use vibrobit_regs::cm4810::{Buffer, Channel, Cm4810};
use vibrobit_regs::table::Entry;
use vibrobit_regs::{Address, Encoding, ReadOnly, Register, WriteOnly};
use vibrobit_rtu::blocking::{Blocking, run};

use super::driver::{Acyclic, Cyclic, Error, Extremes};
use super::{Range, Readings, Setup, readings};

/// A [`Driver`](super::Driver) whose methods return when they are done. It dereferences to that for those that never wait.
#[derive(Debug)]
pub struct Driver<B>(super::Driver<B>);

macro_rules! procedures {
    ($($name:ident $(<$generic:ident>)? ($($argument:ident: $type:ty),*) -> $output:ty;)*) => {$(
        #[doc = concat!("See [`Driver::", stringify!($name), "`](super::Driver::", stringify!($name), ").")]
        pub fn $name $(<$generic: Encoding>)? (&mut self, $($argument: $type),*) -> Result<$output, Error<B::Error>> {
            run(self.0.$name($($argument),*))
        }
    )*};
}

impl<B: Acyclic + Blocking> Driver<B> {
    /// The module on `bus`, with sensors of 100 mV/g. Nothing is sent yet.
    pub fn new(bus: B) -> Self {
        Self(super::Driver::new(bus))
    }

    /// Gives the bus back.
    pub fn into_bus(self) -> B {
        self.0.into_bus()
    }

    procedures! {
        read<E>(register: Register<Cm4810, E, ReadOnly>) -> E::Value;
        read_word(address: Address) -> u32;
        write<E>(register: Register<Cm4810, E, WriteOnly>, value: E::Value) -> ();
        write_entry(entry: Entry, value: u32) -> ();
        configure(setup: &Setup) -> ();
        read_setup() -> Setup;
        results() -> Readings;
        extremes() -> Extremes;
    }
}

impl<B: Cyclic + Blocking> Driver<B> {
    procedures! {
        cycle() -> Option<Readings>;
        next_readings() -> Readings;
        lock() -> ();
        unlock() -> ();
        upload(buffer: Buffer, count: usize, take: impl FnMut(f32)) -> Range;
        update_extremes() -> Extremes;
        analog_input(channel: Channel) -> Result<f32, readings::Error>;
    }
}

impl<B> Deref for Driver<B> {
    type Target = super::Driver<B>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<B> DerefMut for Driver<B> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}
