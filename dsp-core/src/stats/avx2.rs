//! The sum of squares in a shape that the compiler spreads over vector lanes.

#![allow(unsafe_code)]

use super::square;
use crate::avx2::Avx2;

pub(super) fn sum_of_squares(_: Avx2, samples: &[i32]) -> u128 {
    // SAFETY: the `Avx2` proves that this processor has the instructions.
    samples.chunks(1 << 24).map(|block| unsafe { kernel(block) }).sum()
}

/// Lanes have no carry, so the high halves are summed on their own, and the wrapped total gives the rest.
#[target_feature(enable = "avx2")]
fn kernel(block: &[i32]) -> u128 {
    let (mut total, mut highs) = (0u64, 0u64);
    for &sample in block {
        total = total.wrapping_add(square(sample));
        highs = highs.wrapping_add(square(sample) >> 32);
    }
    (u128::from(highs) << 32) + u128::from(total.wrapping_sub(highs << 32))
}
