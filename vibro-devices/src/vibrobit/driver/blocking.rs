//! The same procedures with plain calls.

use vibrobit_regs::Command;
use vibrobit_rtu::blocking::Blocking;
use vibrobit_rtu::link::Link;

use super::{Identity, Input, Module, Outcome, Output, Point, Relays, WriteConfig, WriteError};
use crate::driver::blocking::{Driver, wrap};
use crate::driver::{Error, Snapshot, WriteSet};
#[cfg(feature = "alloc")]
use crate::settings::Settings;

impl<D: Module, L: Link + Blocking> Driver<D, L> {
    wrap! {
        fn results() -> Result<Snapshot<D>, Error<L::Io>>;
        fn identity() -> Result<Identity, Error<L::Io>>;
        fn recognise() -> Result<(), Error<L::Io>>;
        fn relays() -> Result<Relays, Error<L::Io>>;
        fn block() -> Result<(), Error<L::Io>>;
        fn release() -> Result<(), Error<L::Io>>;
        fn command(command: Command<D>) -> Result<(), WriteError<L::Io>>;
        fn write[S: WriteSet<D>](registers: S, values: S::Values, config: WriteConfig<'_>)
            -> Result<Outcome, WriteError<L::Io>>;
        fn levels(input: &Input<D>) -> Result<[f32; 2], Error<L::Io>>;
        fn measure(input: &mut Input<D>, point: Point) -> Result<u32, Error<L::Io>>;
        fn calibrate_input(input: &Input<D>, config: WriteConfig<'_>) -> Result<Outcome, WriteError<L::Io>>;
        fn trial_codes(output: &Output<D>) -> Result<[u16; 2], Error<L::Io>>;
        fn drive(output: &Output<D>, code: u16) -> Result<(), Error<L::Io>>;
        fn end_drive(output: &Output<D>) -> Result<(), Error<L::Io>>;
        fn calibrate_output(output: &Output<D>, trials: [(u16, f32); 2], config: WriteConfig<'_>)
            -> Result<Outcome, WriteError<L::Io>>;
    }

    #[cfg(feature = "alloc")]
    wrap! {
        fn apply(settings: &Settings, config: WriteConfig<'_>) -> Result<Outcome, WriteError<L::Io>>;
        fn rehearse(settings: &Settings, config: WriteConfig<'_>) -> Result<Outcome, Error<L::Io>>;
    }
}
