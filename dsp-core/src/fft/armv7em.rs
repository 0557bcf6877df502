//! The portable kernel with its butterflies in Thumb-2. They need all 14 registers, and compiled they spill half.

#![allow(unsafe_code)]

use core::arch::naked_asm;

use super::Complex;
use super::portable::{self, BUTTERFLY_BIAS, Portable};
use super::transform::{Kernel, Point};

#[derive(Clone, Copy)]
pub(super) struct Armv7em;

impl Kernel for Armv7em {
    fn headroom(self, points: &[Point]) -> u32 {
        Portable.headroom(points)
    }

    fn shift_left(self, points: &mut [Point], bits: u32) {
        Portable.shift_left(points, bits);
    }

    fn first_radix2(self, points: &mut [Point], bits: u32) {
        Portable.first_radix2(points, bits);
    }

    fn first_radix4(self, points: &mut [Point], bits: u32) {
        if points.len() >= 4 {
            // SAFETY: four quarters of at least one point lie within the slice.
            unsafe { first_radix4(points.as_mut_ptr(), points.len() / 4 * size_of::<Point>(), bits) }
        }
    }

    fn pass(self, points: &mut [Point], group_len: usize, twiddles: &[Complex]) {
        let (quarter, Some(table_bits)) = (group_len / 4, twiddles.len().checked_ilog2()) else { return };
        let Some(groups @ 1..) = (points.len() / 4).checked_div(quarter) else { return };
        let start = points.as_mut_ptr();
        let end = start.wrapping_add(4 * quarter * groups.min(1 << table_bits));
        // SAFETY: one or more whole groups lie before `end`, within the slice. There are at most 2^table_bits of them,
        // so with this step the reversed counter is the offset of a twiddle in the table.
        unsafe { pass(start, quarter * size_of::<Point>(), 1 << (29 - table_bits), twiddles.as_ptr(), end) }
    }

    fn last_pass(self, points: &mut [Point], twiddles: &[Complex]) {
        self.pass(points, 4, twiddles);
        portable::reorder(points);
    }

    fn untangle(self, points: &mut [Point], twiddles: &[Complex]) {
        Portable.untangle(points, twiddles);
    }
}

// In both routines r0 points to leg a of a butterfly, r1 is the distance to the next leg in bytes, r12 walks along the
// legs, and lr is where r0 stops. The legs are held in a = r2:r3, b = r4:r5, c = r6:r7 and d = r8:r9.

/// Steps r12 from `$from` to the next leg, and loads that leg times the twiddle at `$slot` on the stack.
#[rustfmt::skip]
macro_rules! twiddled_leg {
    ($re:literal, $im:literal, $from:literal, $slot:literal) => { concat!(
        "add   r12, ", $from, ", r1\n",
        "ldrd  ", $re, ", r2, [r12]\n",
        "ldrd  r10, r11, [sp, #", $slot, "]\n",
        "smull r3, ", $im, ", ", $re, ", r11\n",
        "smlal r3, ", $im, ", r2, r10\n",
        "negs  r2, r2\n",
        "smull r3, ", $re, ", ", $re, ", r10\n",
        "smlal r3, ", $re, ", r2, r11\n",
    ) };
}

/// Steps r12 from `$from` to the next leg, and loads that leg shifted left by r11 and right by three.
#[rustfmt::skip]
macro_rules! shifted_leg {
    ($re:literal, $im:literal, $from:literal) => { concat!(
        "add  r12, ", $from, ", r1\n",
        "ldrd ", $re, ", ", $im, ", [r12]\n",
        "lsl  ", $re, ", r11\n",
        "lsl  ", $im, ", r11\n",
        "asrs ", $re, ", #3\n",
        "asrs ", $im, ", #3\n",
    ) };
}

/// The four-point transform, with leg a still to be shifted right. Stores all outputs but the first, left in r2:r3.
#[rustfmt::skip]
macro_rules! radix4 {
    ($a_shift:literal) => { concat!(
        // a, c = a + c, a - c
        "add  r2, r6, r2, asr #", $a_shift, "\n",
        "add  r3, r7, r3, asr #", $a_shift, "\n",
        "sub  r6, r2, r6, lsl #1\n",
        "sub  r7, r3, r7, lsl #1\n",
        // b, d = b + d, b - d
        "add  r4, r8\n",
        "add  r5, r9\n",
        "sub  r8, r4, r8, lsl #1\n",
        "sub  r9, r5, r9, lsl #1\n",
        // c + i·d, then c - i·d
        "sub  r6, r9\n",
        "add  r7, r8\n",
        "strd r6, r7, [r12]\n",
        "add  r6, r6, r9, lsl #1\n",
        "sub  r7, r7, r8, lsl #1\n",
        "sub  r12, r1\n",
        "strd r6, r7, [r12]\n",
        // a - b, then a + b
        "subs r6, r2, r4\n",
        "subs r7, r3, r5\n",
        "sub  r12, r1\n",
        "strd r6, r7, [r12]\n",
        "add  r2, r4\n",
        "add  r3, r5\n",
    ) };
}

#[unsafe(naked)]
unsafe extern "C" fn first_radix4(points: *mut Point, quarter_bytes: usize, bits: u32) {
    naked_asm!(
        "push {{r3-r11, lr}}",
        "mov  r11, r2",
        "add  lr, r0, r1",
        "2:",
        shifted_leg!("r4", "r5", "r0"),
        shifted_leg!("r6", "r7", "r12"),
        shifted_leg!("r8", "r9", "r12"),
        "ldrd r2, r3, [r0]",
        "lsl  r2, r11",
        "lsl  r3, r11",
        radix4!(3),
        "stm  r0!, {{r2, r3}}",
        "cmp  r0, lr",
        "bne  2b",
        "pop  {{r3-r11, pc}}",
    )
}

/// The stack holds w, w² and w³ at 0, 8 and 16, the group counter at 24, its step at 28, the table at 32 and `end` at 72.
#[unsafe(naked)]
unsafe extern "C" fn pass(points: *mut Point, quarter_bytes: usize, step: u32, table: *const Complex, end: *mut Point) {
    naked_asm!(
        "push  {{r2-r11, lr}}",
        "movs  r2, #0",
        "str   r2, [sp, #-4]!",
        "sub   sp, #24",
        // Each group: `twiddle::of_group` into r10:r11, and `twiddle::powers` onto the stack.
        "2:",
        "ldrd  r2, r3, [sp, #24]",
        "add   r3, r2",
        "str   r3, [sp, #24]",
        "rbit  r2, r2",
        "ldr   r3, [sp, #32]",
        "add   r3, r2",
        "ldrd  r10, r11, [r3]",
        "asr   r2, r10, #1",
        "asr   r3, r11, #1",
        "smmul r4, r10, r10",
        "smmul r5, r10, r11",
        "lsls  r4, #1",
        "lsls  r5, #1",
        "smmul r6, r10, r4",
        "smmul r7, r11, r4",
        "sub   r4, #1 << 30",
        "subs  r6, r2",
        "add   r6, r2, r6, lsl #2",
        "rsb   r7, r3, r7, lsl #2",
        "stm   sp, {{r2-r7}}",
        "add   lr, r0, r1",
        // Each butterfly.
        "3:",
        twiddled_leg!("r4", "r5", "r0", 0),
        twiddled_leg!("r6", "r7", "r12", 8),
        twiddled_leg!("r8", "r9", "r12", 16),
        "ldrd  r2, r3, [r0]",
        radix4!(2),
        "adds  r2, #{bias}",
        "adds  r3, #{bias}",
        "stm   r0!, {{r2, r3}}",
        "cmp   r0, lr",
        "bne   3b",
        // On to the next group.
        "add   r0, r1",
        "add   r0, r0, r1, lsl #1",
        "ldr   r2, [sp, #72]",
        "cmp   r0, r2",
        "bne   2b",
        "add   sp, #36",
        "pop   {{r4-r11, pc}}",
        bias = const BUTTERFLY_BIAS,
    )
}
