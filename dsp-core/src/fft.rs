//! The real FFT and its inverse, in place, in 32-bit block floating point.
//!
//! This is the bare transform. [`Analyzer`](crate::spectrum::Analyzer) adds a window and reads it in physical units.
//!
//! ```
//! use dsp_core::fft::Fft;
//!
//! let mut block = [3, 0, -3, 0].repeat(4); // four periods in 16 samples
//! let scale = Fft::sized::<16>().forward(&mut block)?;
//! let line_4 = block[2 * 4] as f32 * scale.factor();
//! assert_eq!(line_4.round(), 3.0 * 16.0 / 2.0);
//! # Ok::<(), dsp_core::fft::Error>(())
//! ```
//!
//! # Number format
//!
//! Samples are integers of any width up to 32 bits. A block is scaled up until it fills the word, and again on the way
//! if it has shrunk, so a quiet signal is transformed as precisely as a loud one. The [`Scale`] that comes back says
//! what the integers are now worth. No input overflows, and every target gives the same bits.
//!
//! # Layout of the lines
//!
//! `N` samples give the lines `0..=N/2`. The first and the last are real, and share a slot:
//!
//! | Index | 0 | 1 | 2k | 2k + 1 |
//! |---|---|---|---|---|
//! | Holds | line 0 | line `N/2` | line k, real part | line k, imaginary part |

#[cfg(armv7em)]
mod armv7em;
#[cfg(target_arch = "x86_64")]
mod avx2;
mod complex;
mod portable;
mod transform;
mod twiddle;

use core::fmt;
use core::ops::Mul;

pub use complex::Complex;
pub(crate) use complex::mul_high;
pub(crate) use portable::{headroom, magnitude_bits};

#[cfg(armv7em)]
use armv7em::Armv7em as Scalar;
#[cfg(not(armv7em))]
use portable::Portable as Scalar;

/// Why a block cannot be transformed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// There is no transform of this size.
    #[error("expected an FFT size that is a power of two from 16 to 65536, got {0}")]
    Size(usize),
    /// The block is not as long as the transform.
    #[error("expected a block of {expected} samples, got {found}")]
    Length {
        /// The size of the transform.
        expected: usize,
        /// The length of the block.
        found: usize,
    },
}

/// The power of two that the integers of a block must be multiplied by. Scales of successive steps multiply.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[must_use = "the block's integers mean nothing without their scale"]
pub struct Scale(pub(crate) i32);

impl Scale {
    /// The base-2 logarithm of the factor.
    pub const fn exponent(self) -> i32 {
        self.0
    }

    /// The factor itself.
    pub fn factor(self) -> f32 {
        libm::scalbnf(1.0, self.0)
    }
}

impl Mul for Scale {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

/// A transform of one size. It only points to a constant table of two bytes per point, so it is free to make and copy.
#[derive(Clone, Copy)]
pub struct Fft {
    twiddles: &'static [Complex],
    portable: bool,
}

impl Fft {
    /// The smallest size.
    pub const MIN_SIZE: usize = 16;
    /// The largest size.
    pub const MAX_SIZE: usize = 65536;

    /// A transform whose size is known when compiling. Only the table of that size is linked.
    ///
    /// A size that [`new`](Self::new) would refuse does not build:
    ///
    /// ```compile_fail
    /// let fft = dsp_core::fft::Fft::sized::<1000>();
    /// ```
    pub const fn sized<const N: usize>() -> Self {
        const {
            match Self::new(N) {
                Ok(fft) => fft,
                Err(_) => panic!("an FFT size is a power of two from 16 to 65536"),
            }
        }
    }

    /// A transform whose size is chosen at run time. This links the tables of all sizes, 256 KiB together.
    pub const fn new(size: usize) -> Result<Self, Error> {
        match twiddle::table(size) {
            Some(twiddles) => Ok(Self { twiddles, portable: false }),
            None => Err(Error::Size(size)),
        }
    }

    /// The same transform without the processor's vector kernel: slower, and equal bit for bit.
    #[must_use]
    pub const fn portable(self) -> Self {
        Self { portable: true, ..self }
    }

    /// The number of samples in a block.
    pub const fn size(self) -> usize {
        self.twiddles.len() * 4
    }

    /// Turns samples into [lines](self#layout-of-the-lines): `X[k] = Σ x[n]·exp(-2πi·kn/N)`.
    pub fn forward(self, block: &mut [i32]) -> Result<Scale, Error> {
        self.check(block)?;
        Ok(self.run(Direction::Forward, block))
    }

    /// Turns [lines](self#layout-of-the-lines) into samples: `x[n] = Σ X[k]·exp(2πi·kn/N) / N`.
    pub fn inverse(self, block: &mut [i32]) -> Result<Scale, Error> {
        self.check(block)?;
        Ok(self.run(Direction::Inverse, block))
    }

    pub(crate) fn check(self, block: &[i32]) -> Result<(), Error> {
        if block.len() == self.size() {
            Ok(())
        } else {
            Err(Error::Length { expected: self.size(), found: block.len() })
        }
    }

    /// `block` has passed [`check`](Self::check).
    pub(crate) fn run(self, direction: Direction, block: &mut [i32]) -> Scale {
        #[cfg(target_arch = "x86_64")]
        if let Some(kernel) = crate::avx2::Avx2::detect().filter(|_| !self.portable && self.size() >= avx2::MIN_SIZE) {
            return transform::run(kernel, direction, self.twiddles, block);
        }
        transform::run(Scalar, direction, self.twiddles, block)
    }

    /// `exp(-2πi·k/N)` in Q31, for the first quarter of the circle.
    pub(crate) fn twiddles(self) -> &'static [Complex] {
        self.twiddles
    }
}

impl fmt::Debug for Fft {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fft").field("size", &self.size()).field("portable", &self.portable).finish_non_exhaustive()
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Direction {
    Forward,
    Inverse,
}

/// The four quarters of a slice, side by side.
#[inline]
pub(crate) fn quarters<T>(slice: &mut [T]) -> impl Iterator<Item = [&mut T; 4]> {
    let (low, high) = halves(slice);
    let ((a, b), (c, d)) = (halves(low), halves(high));
    a.iter_mut().zip(b).zip(c).zip(d).map(|(((a, b), c), d)| [a, b, c, d])
}

#[inline]
fn halves<T>(slice: &mut [T]) -> (&mut [T], &mut [T]) {
    slice.split_at_mut(slice.len() / 2)
}
