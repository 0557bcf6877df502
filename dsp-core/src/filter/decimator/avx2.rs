//! The convolution on eight lanes. Integer sums do not depend on their order, so the bits are the portable kernel's.

#![allow(unsafe_code)]

use core::arch::x86_64::{
    __m256i, _mm_add_epi64, _mm_cvtsi128_si64, _mm_unpackhi_epi64, _mm256_add_epi32, _mm256_add_epi64,
    _mm256_castsi256_si128, _mm256_extracti128_si256, _mm256_mul_epi32, _mm256_permutevar8x32_epi32,
    _mm256_setzero_si256, _mm256_srli_epi64,
};

use super::{Window, round};
use crate::avx2::{Avx2, load};

pub(super) fn slide(_: Avx2, window: &mut Window, taps: &[i32], history: &mut [i32], input: &[i32], out: &mut [i32]) {
    #[target_feature(enable = "avx2")]
    fn kernel(window: &mut Window, taps: &[i32], history: &mut [i32], input: &[i32], out: &mut [i32]) {
        window.slide_with(history, input, out, |samples| convolve(taps, samples));
    }
    // SAFETY: the `Avx2` proves that this processor has the instructions.
    unsafe { kernel(window, taps, history, input, out) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn convolve(taps: &[i32], samples: &[i32]) -> i32 {
    let (mut taps, mut samples) = (taps.as_chunks().0, samples.as_chunks().0);
    let reversed = load(&[7, 6, 5, 4, 3, 2, 1, 0]);
    let mut sums = _mm256_setzero_si256();
    while let ([tap, inner_taps @ ..], [older, inner @ .., newer]) = (taps, samples) {
        let pairs = _mm256_add_epi32(load(older), _mm256_permutevar8x32_epi32(load(newer), reversed));
        sums = _mm256_add_epi64(sums, products(load(tap), pairs));
        (taps, samples) = (inner_taps, inner);
    }
    if let ([tap, ..], [middle]) = (taps, samples) {
        sums = _mm256_add_epi64(sums, products(load(tap), load(middle)));
    }
    let halves = _mm_add_epi64(_mm256_castsi256_si128(sums), _mm256_extracti128_si256::<1>(sums));
    round(_mm_cvtsi128_si64(_mm_add_epi64(halves, _mm_unpackhi_epi64(halves, halves))))
}

/// Eight products, added in pairs.
#[inline]
#[target_feature(enable = "avx2")]
fn products(a: __m256i, b: __m256i) -> __m256i {
    let odd = _mm256_mul_epi32(_mm256_srli_epi64::<32>(a), _mm256_srli_epi64::<32>(b));
    _mm256_add_epi64(_mm256_mul_epi32(a, b), odd)
}
