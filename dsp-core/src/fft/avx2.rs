//! The portable kernel's arithmetic on four points at a time.

#![allow(unsafe_code)]

use core::arch::x86_64::{
    __m256i, _mm_cvtsi32_si128, _mm256_add_epi32, _mm256_add_epi64, _mm256_and_si256, _mm256_blend_epi32,
    _mm256_mul_epi32, _mm256_or_si256, _mm256_permute2x128_si256, _mm256_permute4x64_epi64, _mm256_set1_epi32,
    _mm256_set1_epi64x, _mm256_setzero_si256, _mm256_shuffle_epi32, _mm256_sign_epi32, _mm256_sll_epi32,
    _mm256_slli_epi32, _mm256_srai_epi32, _mm256_sub_epi32, _mm256_sub_epi64, _mm256_unpackhi_epi64,
    _mm256_unpacklo_epi64, _mm256_xor_si256,
};

use super::portable::{self, BUTTERFLY_BIAS, UNTANGLE_BIAS};
use super::transform::{Kernel, Point};
use super::{Complex, halves, quarters, twiddle};
use crate::avx2::{Avx2, load, store};

/// The last pass works on tiles of four vectors.
pub(super) const MIN_SIZE: usize = 32;

/// Four points as they lie in memory.
type Words = [i32; 8];

macro_rules! kernel {
    ($($name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {
        impl Kernel for Avx2 {$(
            fn $name(self, $($argument: $type),*) $(-> $result)? {
                // SAFETY: `self` proves that the processor has AVX2.
                unsafe { $name($($argument),*) }
            }
        )*}
    };
}

kernel! {
    headroom(points: &[Point]) -> u32;
    shift_left(points: &mut [Point], bits: u32);
    first_radix2(points: &mut [Point], bits: u32);
    first_radix4(points: &mut [Point], bits: u32);
    pass(points: &mut [Point], group_len: usize, twiddles: &[Complex]);
    last_pass(points: &mut [Point], twiddles: &[Complex]);
    untangle(points: &mut [Point], twiddles: &[Complex]);
}

#[target_feature(enable = "avx2")]
fn headroom(points: &[Point]) -> u32 {
    let mut bits = _mm256_setzero_si256();
    for words in points.as_flattened().as_chunks().0 {
        let words = load(words);
        bits = _mm256_or_si256(bits, _mm256_xor_si256(words, _mm256_srai_epi32::<31>(words)));
    }
    portable::headroom(to_words(bits).into_iter().fold(0, |all, bits| all | bits))
}

#[target_feature(enable = "avx2")]
fn shift_left(points: &mut [Point], bits: u32) {
    for words in vectors(points) {
        store(words, load_shifted(words, bits));
    }
}

#[target_feature(enable = "avx2")]
fn first_radix2(points: &mut [Point], bits: u32) {
    let (low, high) = halves(points);
    let quartered = |words: &Words| _mm256_srai_epi32::<2>(load_shifted(words, bits));
    for (low, high) in vectors(low).iter_mut().zip(vectors(high)) {
        let (a, b) = (quartered(low), quartered(high));
        store(low, _mm256_add_epi32(a, b));
        store(high, _mm256_sub_epi32(a, b));
    }
}

#[target_feature(enable = "avx2")]
fn first_radix4(points: &mut [Point], bits: u32) {
    let eighth = |words: &Words| _mm256_srai_epi32::<3>(load_shifted(words, bits));
    for [a, b, c, d] in quarters(vectors(points)) {
        let outputs = radix4([eighth(a), eighth(b), eighth(c), eighth(d)], 0);
        store_all([a, b, c, d], outputs);
    }
}

#[target_feature(enable = "avx2")]
fn pass(points: &mut [Point], group_len: usize, twiddles: &[Complex]) {
    // Each closure gets a copy of the loops, unrolled where the length is known.
    match group_len {
        16 => pass_over(points, || 16, twiddles),
        _ => pass_over(points, || group_len.max(4), twiddles),
    }
}

/// All points of a vector share their twiddles, which are worked out for four groups at a time.
#[inline]
#[target_feature(enable = "avx2")]
fn pass_over(points: &mut [Point], group_len: impl Fn() -> usize, twiddles: &[Complex]) {
    let (group_len, quarter) = (group_len(), twiddles.len() / 4);
    let powers_from = |group| {
        let first = twiddle::reverse(group, twiddles.len());
        let [w1, w2, w3] = powers(gather(twiddles, [first, first + 2 * quarter, first + quarter, first + 3 * quarter]));
        [to_words(w1), to_words(w2), to_words(w3)]
    };
    let mut next = powers_from(0);
    for (index, groups) in points.chunks_mut(4 * group_len).enumerate() {
        // A turn ahead, so that no butterfly waits for them.
        let [w1, w2, w3] = core::mem::replace(&mut next, powers_from(4 * (index + 1)));
        for (lane, group) in (0..4).zip(groups.chunks_exact_mut(group_len)) {
            let spread =
                |w: &Words| Parts { re: _mm256_set1_epi32(w[2 * lane]), im: _mm256_set1_epi32(w[2 * lane + 1]) };
            let powers = [spread(&w1), spread(&w2), spread(&w3)];
            for [a, b, c, d] in quarters(vectors(group)) {
                let outputs = butterfly([load(a), load(b), load(c), load(d)], powers);
                store_all([a, b, c, d], outputs);
            }
        }
    }
}

/// A tile is one vector from each quarter of the block. Its four butterflies, side by side, yield exactly the tile with
/// the bit-reversed index, so reordering costs nothing.
#[target_feature(enable = "avx2")]
fn last_pass(points: &mut [Point], twiddles: &[Complex]) {
    let (low, high) = halves(vectors(points));
    let ((a, c), (b, d), twiddles) = (halves(low), halves(high), twiddles.as_chunks().0);
    let tiles = [a.len(), b.len(), c.len(), d.len()].into_iter().fold(twiddles.len(), usize::min);
    for tile in 0..tiles {
        let mirror = twiddle::reverse(2 * tile, 2 * tiles);
        if !(tile..tiles).contains(&mirror) {
            continue;
        }
        let read = |tile: usize| [load(&a[tile]), load(&b[tile]), load(&c[tile]), load(&d[tile])];
        let outputs = last_butterflies(read(tile), &twiddles[mirror]);
        if mirror != tile {
            let outputs = last_butterflies(read(mirror), &twiddles[tile]);
            store_all([&mut a[tile], &mut b[tile], &mut c[tile], &mut d[tile]], outputs);
        }
        store_all([&mut a[mirror], &mut b[mirror], &mut c[mirror], &mut d[mirror]], outputs);
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn last_butterflies(tile: [__m256i; 4], twiddles: &[Complex; 8]) -> [__m256i; 4] {
    let [w1, w2, w3] = powers(gather(twiddles, [0, 2, 4, 6]));
    butterfly(transpose(tile), [parts(w1), parts(w2), parts(w3)])
}

#[target_feature(enable = "avx2")]
fn untangle(points: &mut [Point], twiddles: &[Complex]) {
    let (([_, low @ ..], [_, high @ ..]), [_, twiddles @ ..]) = (halves(points), twiddles) else {
        return;
    };
    let ((low, last_low), (last_high, high)) = (low.as_chunks_mut::<4>(), high.as_rchunks_mut::<4>());
    let (twiddles, last_twiddles) = twiddles.as_chunks::<4>();
    let mirrored = |points| conj(_mm256_permute4x64_epi64::<0b00_01_10_11>(points));
    let (low, high) = (vectors(low.as_flattened_mut()), vectors(high.as_flattened_mut()));
    for ((low, high), twiddles) in low.iter_mut().zip(high.iter_mut().rev()).zip(twiddles) {
        let (a, b) = (load(low), mirrored(load(high)));
        let even = _mm256_srai_epi32::<1>(_mm256_add_epi32(a, b));
        let (x, w) = (parts(_mm256_sub_epi32(a, b)), parts(gather(twiddles, [0, 1, 2, 3])));
        // x·w·(-i)
        let odd = high_words(
            _mm256_add_epi64(_mm256_mul_epi32(x.im, w.re), _mm256_mul_epi32(x.re, w.im)),
            _mm256_sub_epi64(_mm256_mul_epi32(x.im, w.im), _mm256_mul_epi32(x.re, w.re)),
        );
        store(low, _mm256_add_epi32(_mm256_add_epi32(even, odd), _mm256_set1_epi32(UNTANGLE_BIAS)));
        store(high, mirrored(_mm256_sub_epi32(even, odd)));
    }
    portable::untangle_pairs(last_low, last_high, last_twiddles);
}

#[inline]
#[target_feature(enable = "avx2")]
fn butterfly([a, b, c, d]: [__m256i; 4], [w1, w2, w3]: [Parts; 3]) -> [__m256i; 4] {
    radix4([_mm256_srai_epi32::<2>(a), mul_high(b, w1), mul_high(c, w2), mul_high(d, w3)], BUTTERFLY_BIAS)
}

#[inline]
#[target_feature(enable = "avx2")]
fn radix4([a, b, c, d]: [__m256i; 4], bias: i32) -> [__m256i; 4] {
    let (even_sum, even_difference) = (_mm256_add_epi32(a, c), _mm256_sub_epi32(a, c));
    let odd_sum = _mm256_add_epi32(b, d);
    let odd_difference = conj(_mm256_shuffle_epi32::<0b10_11_00_01>(_mm256_sub_epi32(b, d)));
    [
        _mm256_add_epi32(_mm256_add_epi32(even_sum, odd_sum), _mm256_set1_epi32(bias)),
        _mm256_sub_epi32(even_sum, odd_sum),
        _mm256_add_epi32(even_difference, odd_difference),
        _mm256_sub_epi32(even_difference, odd_difference),
    ]
}

/// [`twiddle::powers`].
#[inline]
#[target_feature(enable = "avx2")]
fn powers(w: __m256i) -> [__m256i; 3] {
    let Parts { re, im } = parts(w);
    let times = |real| high_words(_mm256_mul_epi32(re, real), _mm256_mul_epi32(im, real));
    let (first, square) = (_mm256_srai_epi32::<1>(w), _mm256_slli_epi32::<1>(times(re)));
    let twice_first_re = _mm256_and_si256(w, _mm256_set1_epi64x(0xFFFF_FFFE));
    let third = _mm256_sub_epi32(_mm256_slli_epi32::<2>(times(square)), _mm256_add_epi32(first, twice_first_re));
    [first, _mm256_sub_epi32(square, _mm256_set1_epi64x(1 << 30)), third]
}

/// The parts of four points, each in the even words, which are the ones that a long multiply reads.
#[derive(Clone, Copy)]
struct Parts {
    re: __m256i,
    im: __m256i,
}

#[inline]
#[target_feature(enable = "avx2")]
fn parts(points: __m256i) -> Parts {
    Parts { re: points, im: _mm256_shuffle_epi32::<0b11_11_01_01>(points) }
}

/// [`Complex::mul_high`].
#[inline]
#[target_feature(enable = "avx2")]
fn mul_high(points: __m256i, w: Parts) -> __m256i {
    let x = parts(points);
    high_words(
        _mm256_sub_epi64(_mm256_mul_epi32(x.re, w.re), _mm256_mul_epi32(x.im, w.im)),
        _mm256_add_epi64(_mm256_mul_epi32(x.re, w.im), _mm256_mul_epi32(x.im, w.re)),
    )
}

/// Points from the high words of their 64-bit parts.
#[inline]
#[target_feature(enable = "avx2")]
fn high_words(re: __m256i, im: __m256i) -> __m256i {
    _mm256_blend_epi32::<0b1010_1010>(_mm256_shuffle_epi32::<0b11_11_01_01>(re), im)
}

#[inline]
#[target_feature(enable = "avx2")]
fn conj(points: __m256i) -> __m256i {
    _mm256_sign_epi32(points, load(&[1, -1, 1, -1, 1, -1, 1, -1]))
}

#[inline]
#[target_feature(enable = "avx2")]
fn transpose([a, b, c, d]: [__m256i; 4]) -> [__m256i; 4] {
    let (ac_low, ac_high) = (_mm256_permute2x128_si256::<0x20>(a, c), _mm256_permute2x128_si256::<0x31>(a, c));
    let (bd_low, bd_high) = (_mm256_permute2x128_si256::<0x20>(b, d), _mm256_permute2x128_si256::<0x31>(b, d));
    [
        _mm256_unpacklo_epi64(ac_low, bd_low),
        _mm256_unpackhi_epi64(ac_low, bd_low),
        _mm256_unpacklo_epi64(ac_high, bd_high),
        _mm256_unpackhi_epi64(ac_high, bd_high),
    ]
}

#[inline]
#[target_feature(enable = "avx2")]
fn gather(twiddles: &[Complex], [a, b, c, d]: [usize; 4]) -> __m256i {
    let (a, b, c, d) = (twiddles[a], twiddles[b], twiddles[c], twiddles[d]);
    load(&[a.re, a.im, b.re, b.im, c.re, c.im, d.re, d.im])
}

#[inline]
fn vectors(points: &mut [Point]) -> &mut [Words] {
    points.as_flattened_mut().as_chunks_mut().0
}

#[inline]
#[target_feature(enable = "avx2")]
fn load_shifted(words: &Words, bits: u32) -> __m256i {
    _mm256_sll_epi32(load(words), _mm_cvtsi32_si128(bits as i32))
}

#[inline]
#[target_feature(enable = "avx2")]
fn store_all([a, b, c, d]: [&mut Words; 4], vectors: [__m256i; 4]) {
    store(a, vectors[0]);
    store(b, vectors[1]);
    store(c, vectors[2]);
    store(d, vectors[3]);
}

#[inline]
#[target_feature(enable = "avx2")]
fn to_words(vector: __m256i) -> Words {
    let mut words = [0; 8];
    store(&mut words, vector);
    words
}
