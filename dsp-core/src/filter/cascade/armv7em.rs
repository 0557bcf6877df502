//! A section's loop in Thumb-2. It needs all 14 registers, and compiled it takes three times the instructions.

#![allow(unsafe_code)]

use core::arch::naked_asm;

use super::Section;
use crate::filter::FULL_SCALE;

/// Runs `run` through [`Section::low_pass`] or [`Section::high_pass`], clipping it first if `clips`.
#[inline]
pub(super) fn process<const LOW_PASS: bool>(section: &mut Section, run: &mut [i32], clips: bool) {
    let kernel = if clips { kernel::<LOW_PASS, true> } else { kernel::<LOW_PASS, false> };
    if !run.is_empty() {
        let samples = run.as_mut_ptr_range();
        // SAFETY: it touches the section and the samples of the range, of which there is at least one.
        unsafe { kernel(samples.start, samples.end, section) }
    }
}

/// One sample. Each pair of registers is a fraction and a whole part: the gains of the band in r2:r3, of the low
/// integrator in r4:r5 and of the output in r6:r7; then the integrators in r8:r9 and r10:r11.
#[rustfmt::skip]
macro_rules! step {
    () => { concat!(
        "ldr    r12, [r0]\n",
        ".if {clips}\n",
        "ssat   r12, #{bits}, r12\n",
        ".endif\n",
        "sub    r12, r11\n",
        "sub    r12, r9\n",
        "smlal  r10, r11, r4, r9\n",
        "mla    r11, r5, r9, r11\n",
        "smlal  r8, r9, r2, r12\n",
        "mla    r9, r3, r12, r9\n",
        ".if {low_pass}\n",
        // With no register to spare, the integrator lends its fraction and gets it back.
        "mla    lr, r7, r12, r11\n",
        "smlal  r10, lr, r6, r12\n",
        "mls    r10, r6, r12, r10\n",
        ".else\n",
        "mul    lr, r7, r12\n",
        "smmlar lr, r6, r12, lr\n",
        ".endif\n",
        "str    lr, [r0], #4\n",
    ) };
}

#[unsafe(naked)]
unsafe extern "C" fn kernel<const LOW_PASS: bool, const CLIPS: bool>(
    start: *mut i32,
    end: *mut i32,
    section: &mut Section,
) {
    naked_asm!(
        "push {{r2, r4-r11, lr}}",
        "ldm  r2, {{r2-r11}}",
        // The fractions are multiplied as signed numbers.
        "add  r3, r3, r2, lsr #31",
        "add  r5, r5, r4, lsr #31",
        "add  r7, r7, r6, lsr #31",
        // An odd number of samples enters the loop halfway.
        "sub  r12, r1, r0",
        "tst  r12, #4",
        "bne  3f",
        "2:",
        step!(),
        "3:",
        step!(),
        "cmp  r0, r1",
        "bne  2b",
        "pop  {{r2}}",
        "adds r2, #{integrators}",
        "stm  r2, {{r8-r11}}",
        "pop  {{r4-r11, pc}}",
        bits = const FULL_SCALE.ilog2() + 1,
        clips = const CLIPS as u8,
        low_pass = const LOW_PASS as u8,
        integrators = const core::mem::offset_of!(Section, band),
    )
}
