//! The kernel for every processor. The others must match it bit for bit.

use core::mem::swap;

use super::transform::{Kernel, Point};
use super::{Complex, halves, quarters, twiddle};

#[derive(Clone, Copy)]
pub(super) struct Portable;

/// Truncating takes half a unit from each leg of a butterfly. That cancels in three outputs and adds up in the first.
pub(super) const BUTTERFLY_BIAS: i32 = 2;
/// The same for untangling, where it adds up in the lower line.
pub(super) const UNTANGLE_BIAS: i32 = 1;

impl Kernel for Portable {
    fn headroom(self, points: &[Point]) -> u32 {
        let (chunks, _) = points.as_flattened().as_chunks::<16>();
        headroom(chunks.iter().fold(0, |bits, chunk| chunk.iter().fold(bits, |bits, &x| bits | magnitude_bits(x))))
    }

    fn shift_left(self, points: &mut [Point], bits: u32) {
        for chunk in points.as_flattened_mut().as_chunks_mut::<16>().0 {
            for word in chunk {
                *word = word.wrapping_shl(bits);
            }
        }
    }

    fn first_radix2(self, points: &mut [Point], bits: u32) {
        let (low, high) = halves(points);
        for (low, high) in low.iter_mut().zip(high) {
            let [a, b] = [*low, *high].map(|point| Complex::from(point).shift_left(bits).shift_right(2));
            (*low, *high) = (a.plus(b).into(), a.minus(b).into());
        }
    }

    fn first_radix4(self, points: &mut [Point], bits: u32) {
        let load = |point: &Point| Complex::from(*point).shift_left(bits).shift_right(3);
        for [a, b, c, d] in quarters(points) {
            [*a, *b, *c, *d] = radix4([load(a), load(b), load(c), load(d)], 0);
        }
    }

    fn pass(self, points: &mut [Point], group_len: usize, twiddles: &[Complex]) {
        for (index, group) in points.chunks_exact_mut(group_len.max(4)).enumerate() {
            let powers = twiddle::powers(twiddle::of_group(twiddles, index));
            for [a, b, c, d] in quarters(group) {
                [*a, *b, *c, *d] = butterfly([*a, *b, *c, *d], powers);
            }
        }
    }

    fn last_pass(self, points: &mut [Point], twiddles: &[Complex]) {
        for (index, group) in points.as_chunks_mut().0.iter_mut().enumerate() {
            *group = butterfly(*group, twiddle::powers(twiddle::of_group(twiddles, index)));
        }
        reorder(points);
    }

    fn untangle(self, points: &mut [Point], twiddles: &[Complex]) {
        if let (([_, low @ ..], [_, high @ ..]), [_, twiddles @ ..]) = (halves(points), twiddles) {
            untangle_pairs(low, high, twiddles);
        }
    }
}

/// Swaps each point with the one at the bit-reversed index. One reversal serves four indices: its ends are known.
pub(super) fn reorder(points: &mut [Point]) {
    let (low, high) = halves(points);
    let (low, high) = (low.as_chunks_mut::<2>().0, high.as_chunks_mut::<2>().0);
    let len = low.len().min(high.len());
    for index in 0..len {
        let mirror = twiddle::reverse(index, len);
        if mirror < len {
            swap(&mut low[index][1], &mut high[mirror][0]);
            if index < mirror {
                (low[index][0], low[mirror][0]) = (low[mirror][0], low[index][0]);
                (high[index][1], high[mirror][1]) = (high[mirror][1], high[index][1]);
            }
        }
    }
}

/// Untangles the first of `low` with the last of `high`, and so on inwards.
#[inline]
pub(super) fn untangle_pairs(low: &mut [Point], high: &mut [Point], twiddles: &[Complex]) {
    for ((low, &twiddle), high) in low.iter_mut().zip(twiddles).zip(high.iter_mut().rev()) {
        let (a, b) = (Complex::from(*low), Complex::from(*high).conj());
        let even = a.plus(b).shift_right(1);
        let odd = a.minus(b).times_minus_i().mul_high(twiddle);
        *low = even.plus(odd).plus(Complex::new(UNTANGLE_BIAS, UNTANGLE_BIAS)).into();
        *high = even.minus(odd).conj().into();
    }
}

/// The bits of `word` that differ from its sign.
#[inline]
pub(crate) fn magnitude_bits(word: i32) -> i32 {
    word ^ (word >> 31)
}

/// By how many bits words can be shifted left, given the union of their [`magnitude_bits`].
#[inline]
pub(crate) fn headroom(magnitude_bits: i32) -> u32 {
    magnitude_bits.leading_zeros().saturating_sub(1)
}

/// The high word of a product with a Q30 twiddle is a quarter of it: the pass's scaling comes free.
#[inline]
fn butterfly([a, b, c, d]: [Point; 4], [w1, w2, w3]: [Complex; 3]) -> [Point; 4] {
    let turn = |point: Point, twiddle| Complex::from(point).mul_high(twiddle);
    radix4([Complex::from(a).shift_right(2), turn(b, w1), turn(c, w2), turn(d, w3)], BUTTERFLY_BIAS)
}

/// A four-point transform, with its outputs in bit-reversed order.
#[inline]
fn radix4([a, b, c, d]: [Complex; 4], bias: i32) -> [Point; 4] {
    let (even_sum, even_difference) = (a.plus(c), a.minus(c));
    let (odd_sum, odd_difference) = (b.plus(d), b.minus(d).times_minus_i());
    [
        even_sum.plus(odd_sum).plus(Complex::new(bias, bias)).into(),
        even_sum.minus(odd_sum).into(),
        even_difference.plus(odd_difference).into(),
        even_difference.minus(odd_difference).into(),
    ]
}
