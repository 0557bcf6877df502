//! The sum of squares in Thumb-2, which carries into a third word at the price of one instruction.

#![allow(unsafe_code)]

use core::arch::asm;

use super::portable_sum_of_squares;

/// Three squares always fit 64 bits.
const TRIPLES_PER_TURN: usize = 4;

pub(super) fn sum_of_squares(samples: &[i32]) -> u128 {
    let (turns, rest) = samples.as_chunks::<{ 3 * TRIPLES_PER_TURN }>();
    let [mut low, mut middle, mut high] = [0u32; 3];
    if !turns.is_empty() {
        // SAFETY: each turn reads one chunk.
        unsafe {
            asm!(
                "2:",
                ".rept {triples}",
                "ldm   {samples}!, {{r0-r2}}",
                "smull r0, r3, r0, r0",
                "smlal r0, r3, r1, r1",
                "smlal r0, r3, r2, r2",
                "adds  {low}, r0",
                "adcs  {middle}, r3",
                "adc   {high}, {high}, #0",
                ".endr",
                "subs  {turns}, #1",
                "bne   2b",
                triples = const TRIPLES_PER_TURN,
                samples = inout(reg) turns.as_ptr() => _,
                turns = inout(reg) turns.len() => _,
                low = inout(reg) low,
                middle = inout(reg) middle,
                high = inout(reg) high,
                out("r0") _, out("r1") _, out("r2") _, out("r3") _,
                options(pure, readonly, nostack),
            );
        }
    }
    (u128::from(high) << 64 | u128::from(middle) << 32 | u128::from(low)) + portable_sum_of_squares(rest)
}
