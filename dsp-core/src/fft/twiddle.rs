//! Twiddle factors: a quarter of the circle for each size, worked out by the compiler.

use core::f64::consts::FRAC_PI_2;

use super::{Complex, mul_high};

/// `exp(-2πi·k/size)` in Q31 for `k` below `size / 4`. Each table is a static of its own, so that the linker can drop it.
pub(super) const fn table(size: usize) -> Option<&'static [Complex]> {
    macro_rules! one_of {
        ($($size:literal)*) => {
            match size {
                $($size => {
                    static TWIDDLES: [Complex; $size / 4] = quarter_circle();
                    Some(&TWIDDLES)
                })*
                _ => None,
            }
        };
    }
    one_of!(16 32 64 128 256 512 1024 2048 4096 8192 16384 32768 65536)
}

/// Rotates step by step, which is quick to compile. The drift stays below a hundredth of the last bit.
const fn quarter_circle<const LEN: usize>() -> [Complex; LEN] {
    const ONE: f64 = (1u32 << 31) as f64;
    let (step_cos, step_sin) = cos_sin(FRAC_PI_2 / LEN as f64);
    let (mut cos, mut sin) = (ONE, 0.0);
    let mut table = [Complex::new(i32::MAX, 0); LEN];
    let mut k = 1;
    while k <= LEN / 2 {
        (cos, sin) = (cos * step_cos - sin * step_sin, sin * step_cos + cos * step_sin);
        let (re, im) = ((cos + 0.5) as i32, (sin + 0.5) as i32);
        table[k] = Complex { re, im: -im };
        table[LEN - k] = Complex { re: im, im: -re };
        k += 1;
    }
    table
}

/// Taylor series, for an angle of at most π/8.
const fn cos_sin(angle: f64) -> (f64, f64) {
    let (mut cos, mut sin) = (1.0, 1.0);
    let mut n = 16.0;
    while n > 0.0 {
        cos = 1.0 - cos * angle * angle / (n * (n - 1.0));
        sin = 1.0 - sin * angle * angle / (n * (n + 1.0));
        n -= 2.0;
    }
    (cos, sin * angle)
}

/// The twiddle of a pass's `group`-th group of butterflies. Groups come in bit-reversed order, the same in every pass.
#[inline]
pub(super) fn of_group(table: &[Complex], group: usize) -> Complex {
    table.get(reverse(group, table.len())).copied().unwrap_or_default()
}

/// `index` with its bits reversed, among `count` indices: a power of two above 1.
#[inline]
pub(super) fn reverse(index: usize, count: usize) -> usize {
    (index as u32).reverse_bits().wrapping_shr((count as u32).leading_zeros() + 1) as usize
}

/// `w`, `w²` and `w³` in Q30 from `w` in Q31. Four multiplies cost less than looking them up around the circle.
#[inline]
pub(super) fn powers(w: Complex) -> [Complex; 3] {
    let first = w.shift_right(1);
    let cos_squared = mul_high(w.re, w.re) << 1;
    // cos 2x = 2cos²x - 1 and sin 2x = 2 cos x sin x.
    let second = Complex::new(cos_squared.wrapping_sub(1 << 30), mul_high(w.re, w.im) << 1);
    // cos 3x = 4cos³x - 3 cos x and sin 3x = 4cos²x sin x - sin x.
    let cubic = Complex::new(mul_high(w.re, cos_squared), mul_high(w.im, cos_squared)).shift_left(2);
    [first, second, cubic.minus(Complex::new(first.re.wrapping_mul(3), first.im))]
}
