//! Several typed registers at once.

use vibrobit_regs::{Device, Encoding, Readable, Register, Rights, Writable};

use super::transfer::Slot;

const MAX_REGISTERS: usize = 64;
const MAX_BYTES: usize = 512;

#[allow(unnameable_types, reason = "that is the seal")]
mod sealed {
    pub trait Sealed {}
}

/// A register of module `D`, an array of selections, or a tuple of up to twelve.
///
/// One that has more than 64 registers or 512 bytes does not compile.
pub trait Selection<D>: sealed::Sealed {
    /// The values, in the same shape.
    type Values;

    #[doc(hidden)]
    const REGISTERS: usize;
    #[doc(hidden)]
    const BYTES: usize;
    // Values are packed one after another, in the order in which they are named.
    #[doc(hidden)]
    fn slots(&self, packed_at: usize, each: &mut dyn FnMut(Slot));
    #[doc(hidden)]
    fn decode(&self, packed: &[u8]) -> Self::Values;
    #[doc(hidden)]
    fn encode(&self, values: Self::Values, packed: &mut [u8]);
}

/// A [`Selection`] of registers that a host may read.
pub trait ReadSet<D>: Selection<D> {}

/// A [`Selection`] of registers that a host may write. A result is not one:
///
/// ```compile_fail,E0277
/// # use vibro_devices::driver::WriteSet;
/// # use vibrobit_regs::mk32::{CH1, Mk32};
/// fn write(_: impl WriteSet<Mk32>) {}
/// write((CH1.ac_max(), CH1.main_value()));
/// ```
pub trait WriteSet<D>: Selection<D> {}

impl<D, E, R> sealed::Sealed for Register<D, E, R> {}
impl<D: Device, E: Encoding, R: Readable> ReadSet<D> for Register<D, E, R> {}
impl<D: Device, E: Encoding, R: Writable> WriteSet<D> for Register<D, E, R> {}
impl<D: Device, E: Encoding, R: Rights> Selection<D> for Register<D, E, R> {
    type Values = E::Value;
    const REGISTERS: usize = 1;
    const BYTES: usize = E::FORMAT.bytes();

    fn slots(&self, packed_at: usize, each: &mut dyn FnMut(Slot)) {
        each(Slot::of(*self, packed_at));
    }

    fn decode(&self, packed: &[u8]) -> E::Value {
        E::decode(&packed[..Self::BYTES])
    }

    fn encode(&self, value: E::Value, packed: &mut [u8]) {
        E::encode(value, &mut packed[..Self::BYTES]);
    }
}

impl<S, const N: usize> sealed::Sealed for [S; N] {}
impl<D, S: ReadSet<D>, const N: usize> ReadSet<D> for [S; N] {}
impl<D, S: WriteSet<D>, const N: usize> WriteSet<D> for [S; N] {}
impl<D, S: Selection<D>, const N: usize> Selection<D> for [S; N] {
    type Values = [S::Values; N];
    const REGISTERS: usize = N * S::REGISTERS;
    const BYTES: usize = N * S::BYTES;

    fn slots(&self, packed_at: usize, each: &mut dyn FnMut(Slot)) {
        self.iter().enumerate().for_each(|(index, part)| part.slots(packed_at + index * S::BYTES, each));
    }

    fn decode(&self, packed: &[u8]) -> Self::Values {
        core::array::from_fn(|index| self[index].decode(&packed[index * S::BYTES..]))
    }

    fn encode(&self, values: Self::Values, packed: &mut [u8]) {
        for (index, value) in values.into_iter().enumerate() {
            self[index].encode(value, &mut packed[index * S::BYTES..]);
        }
    }
}

/// Returns `*at`, and moves it on by `bytes`.
fn advance(at: &mut usize, bytes: usize) -> usize {
    core::mem::replace(at, *at + bytes)
}

/// Implements the traits for each tuple that begins with those in brackets and goes on with the rest.
macro_rules! tuples {
    ([$($part:ident $index:tt)+] $($next:ident $next_index:tt $($rest:tt)*)?) => {
        impl<$($part),+> sealed::Sealed for ($($part,)+) {}
        impl<D, $($part: ReadSet<D>),+> ReadSet<D> for ($($part,)+) {}
        impl<D, $($part: WriteSet<D>),+> WriteSet<D> for ($($part,)+) {}
        impl<D, $($part: Selection<D>),+> Selection<D> for ($($part,)+) {
            type Values = ($($part::Values,)+);
            const REGISTERS: usize = 0 $(+ $part::REGISTERS)+;
            const BYTES: usize = 0 $(+ $part::BYTES)+;

            fn slots(&self, mut at: usize, each: &mut dyn FnMut(Slot)) {
                $(self.$index.slots(advance(&mut at, $part::BYTES), each);)+
            }

            fn decode(&self, packed: &[u8]) -> Self::Values {
                let mut at = 0;
                ($(self.$index.decode(&packed[advance(&mut at, $part::BYTES)..]),)+)
            }

            fn encode(&self, values: Self::Values, packed: &mut [u8]) {
                let mut at = 0;
                $(self.$index.encode(values.$index, &mut packed[advance(&mut at, $part::BYTES)..]);)+
            }
        }
        tuples!(@grow [$($part $index)+] $($next $next_index $($rest)*)?);
    };
    (@grow [$($done:tt)+] $next:ident $index:tt $($rest:tt)*) => { tuples!([$($done)+ $next $index] $($rest)*); };
    (@grow [$($done:tt)+]) => {};
}

tuples!([S0 0 S1 1] S2 2 S3 3 S4 4 S5 5 S6 6 S7 7 S8 8 S9 9 S10 10 S11 11);

/// A selection as the transfers take it.
#[derive(Clone)]
pub(crate) struct Packed {
    pub(crate) slots: heapless::Vec<Slot, MAX_REGISTERS>,
    pub(crate) bytes: [u8; MAX_BYTES],
}

impl Packed {
    pub(crate) fn of<D, S: Selection<D>>(registers: &S) -> Self {
        const {
            assert!(S::REGISTERS <= MAX_REGISTERS, "a selection holds 64 registers at most");
            assert!(S::BYTES <= MAX_BYTES, "a selection holds 512 bytes at most; for a buffer, use `read_array`");
        }
        let mut slots = heapless::Vec::new();
        registers.slots(0, &mut |slot| slots.extend([slot]));
        Self { slots, bytes: [0; MAX_BYTES] }
    }

    pub(crate) fn with<D, S: Selection<D>>(registers: &S, values: S::Values) -> Self {
        let mut packed = Self::of(registers);
        registers.encode(values, &mut packed.bytes);
        packed
    }
}
