//! The convolution in Thumb-2. Compiled, it loads a whole turn at once and spills half of it.

#![allow(unsafe_code)]

use core::arch::asm;

use super::{LANES, round};

#[inline]
pub(super) fn convolve(half_taps: &[i32], window: &[i32]) -> i32 {
    let turns = half_taps.len().min(window.len() / 2) / LANES;
    let (mut low, mut high) = (0u32, 0i32);
    if turns > 0 {
        let samples = window.as_ptr_range();
        // SAFETY: each turn reads `LANES` taps, and as many samples at either end of the window.
        unsafe {
            asm!(
                "2:",
                ".rept {lanes} / 2",
                "ldrd  {a}, {b}, [{older}], #8",
                "ldrd  {c}, {d}, [{newer}, #-8]!",
                "add   {a}, {d}",
                "add   {b}, {c}",
                "ldrd  {c}, {d}, [{taps}], #8",
                "smlal {low}, {high}, {a}, {c}",
                "smlal {low}, {high}, {b}, {d}",
                ".endr",
                "subs  {turns}, #1",
                "bne   2b",
                lanes = const LANES,
                older = inout(reg) samples.start => _,
                newer = inout(reg) samples.end => _,
                taps = inout(reg) half_taps.as_ptr() => _,
                turns = inout(reg) turns => _,
                low = inout(reg) low,
                high = inout(reg) high,
                a = out(reg) _,
                b = out(reg) _,
                c = out(reg) _,
                d = out(reg) _,
                options(pure, readonly, nostack),
            );
        }
    }
    round(i64::from(high) << 32 | i64::from(low))
}
