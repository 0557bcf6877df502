//! Complex integers. The arithmetic wraps: the transform's guard bits keep it from ever doing so.

/// A complex number of two 32-bit integers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(C)]
pub struct Complex {
    /// The real part.
    pub re: i32,
    /// The imaginary part.
    pub im: i32,
}

impl Complex {
    /// `re + im·i`.
    pub const fn new(re: i32, im: i32) -> Self {
        Self { re, im }
    }

    /// The squared magnitude, exactly.
    pub const fn power(self) -> u64 {
        (self.re.unsigned_abs() as u64).pow(2) + (self.im.unsigned_abs() as u64).pow(2)
    }

    /// The magnitude, rounded down.
    pub const fn magnitude(self) -> u32 {
        self.power().isqrt() as u32
    }

    #[inline]
    pub(super) fn plus(self, other: Self) -> Self {
        Self::new(self.re.wrapping_add(other.re), self.im.wrapping_add(other.im))
    }

    #[inline]
    pub(super) fn minus(self, other: Self) -> Self {
        Self::new(self.re.wrapping_sub(other.re), self.im.wrapping_sub(other.im))
    }

    #[inline]
    pub(super) fn conj(self) -> Self {
        Self::new(self.re, self.im.wrapping_neg())
    }

    #[inline]
    pub(super) fn times_minus_i(self) -> Self {
        Self::new(self.im, self.re.wrapping_neg())
    }

    #[inline]
    pub(super) fn shift_left(self, bits: u32) -> Self {
        Self::new(self.re.wrapping_shl(bits), self.im.wrapping_shl(bits))
    }

    #[inline]
    pub(super) fn shift_right(self, bits: u32) -> Self {
        Self::new(self.re.wrapping_shr(bits), self.im.wrapping_shr(bits))
    }

    /// The high words of the exact product: two long multiplies each on a Cortex-M4, and as many in a vector unit.
    #[inline]
    pub(super) fn mul_high(self, twiddle: Self) -> Self {
        let dot = |a: i32, b: i32| {
            let sum = (i64::from(self.re) * i64::from(a)).wrapping_add(i64::from(self.im) * i64::from(b));
            (sum >> 32) as i32
        };
        Self::new(dot(twiddle.re, twiddle.im.wrapping_neg()), dot(twiddle.im, twiddle.re))
    }
}

impl From<[i32; 2]> for Complex {
    #[inline]
    fn from([re, im]: [i32; 2]) -> Self {
        Self { re, im }
    }
}

impl From<Complex> for [i32; 2] {
    #[inline]
    fn from(number: Complex) -> Self {
        [number.re, number.im]
    }
}

/// The high word of the product.
#[inline]
pub(crate) fn mul_high(a: i32, b: i32) -> i32 {
    ((i64::from(a) * i64::from(b)) >> 32) as i32
}
