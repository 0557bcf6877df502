//! The order of passes and their scaling, which all kernels share.
//!
//! `N` real samples are taken as `N/2` complex points and transformed by radix-4 passes; a last step untangles the
//! spectra of the even and the odd samples. Each pass divides by its radix, so that no magnitude ever grows.

use super::{Complex, Direction, Scale};

/// A complex number as it lies in the caller's block.
pub(super) type Point = [i32; 2];

/// The loops of a transform. [`Portable`](super::Portable) defines their results to the bit.
pub(super) trait Kernel: Copy {
    /// By how many bits every word can be shifted left.
    fn headroom(self, points: &[Point]) -> u32;

    fn shift_left(self, points: &mut [Point], bits: u32);

    /// A radix-2 pass over one group, on points shifted left by `bits` and then halved.
    fn first_radix2(self, points: &mut [Point], bits: u32);

    /// A radix-4 pass over one group, on points shifted left by `bits` and then halved.
    fn first_radix4(self, points: &mut [Point], bits: u32);

    /// A radix-4 pass over groups of `group_len` points, 16 or more.
    fn pass(self, points: &mut [Point], group_len: usize, twiddles: &[Complex]);

    /// The radix-4 pass over groups of four, and the way back from bit-reversed order.
    fn last_pass(self, points: &mut [Point], twiddles: &[Complex]);

    /// Untangles each point with its mirror image, but for point 0 and the middle one, which have none.
    fn untangle(self, points: &mut [Point], twiddles: &[Complex]);
}

/// Untangling can double a magnitude, which can be √2 times the larger part.
const GUARD_BITS: u32 = 2;

pub(super) fn run(kernel: impl Kernel, direction: Direction, twiddles: &[Complex], block: &mut [i32]) -> Scale {
    // Rounding offsets would turn silence into faint noise.
    if block.iter().all(|&word| word == 0) {
        return Scale(0);
    }
    let (points, _) = block.as_chunks_mut();
    Scale(match direction {
        Direction::Forward => forward(kernel, twiddles, points),
        Direction::Inverse => inverse(kernel, twiddles, points),
    })
}

fn forward(kernel: impl Kernel, twiddles: &[Complex], points: &mut [Point]) -> i32 {
    // If the points were never scaled up again they have one guard bit only. That is enough: no line but the two real
    // ones can exceed 1/√2 of the sum of the samples' magnitudes, and those two pass full scale only by rounding.
    let exponent = complex(kernel, twiddles, points);
    untangle(kernel, twiddles, points, |a, b| [a.saturating_add(b), a.saturating_sub(b)]);
    exponent
}

fn inverse(kernel: impl Kernel, twiddles: &[Complex], points: &mut [Point]) -> i32 {
    let gained = kernel.headroom(points) as i32 - GUARD_BITS as i32;
    match u32::try_from(gained) {
        Ok(bits) => kernel.shift_left(points, bits),
        Err(_) => points.as_flattened_mut().iter_mut().for_each(|word| *word >>= -gained & 31),
    }
    // With the frequencies negated, the forward steps run the transform backwards.
    if let [_, lines @ ..] = points {
        lines.reverse();
    }
    untangle(kernel, twiddles, points, |a, b| [(a + b) >> 1, (a - b) >> 1]);
    complex(kernel, twiddles, points) - gained - points.len().trailing_zeros() as i32
}

fn untangle(kernel: impl Kernel, twiddles: &[Complex], points: &mut [Point], real_lines: fn(i32, i32) -> Point) {
    kernel.untangle(points, twiddles);
    if let Some(first) = points.first_mut() {
        *first = real_lines(first[0], first[1]);
    }
    if let Some([_, im]) = points.get_mut(points.len() / 2) {
        *im = im.wrapping_neg();
    }
}

/// The complex transform. Returns the exponent of the result.
fn complex(kernel: impl Kernel, twiddles: &[Complex], points: &mut [Point]) -> i32 {
    let stages = points.len().trailing_zeros();
    let mut gained = kernel.headroom(points);
    let mut group_len = if stages % 2 == 1 {
        kernel.first_radix2(points, gained);
        points.len() / 2
    } else {
        kernel.first_radix4(points, gained);
        points.len() / 4
    };
    while group_len > 4 {
        if rescales_before(group_len, points.len()) {
            let bits = kernel.headroom(points).saturating_sub(GUARD_BITS);
            if bits > 0 {
                kernel.shift_left(points, bits);
                gained += bits;
            }
        }
        kernel.pass(points, group_len, twiddles);
        group_len /= 4;
    }
    kernel.last_pass(points, twiddles);
    stages as i32 + 1 - gained as i32
}

/// Noise loses a bit in each pass and an impulse two. Looking for them costs a third of a pass, so it is done sparingly.
fn rescales_before(group_len: usize, len: usize) -> bool {
    matches!(group_len, 16 | 1024) && len >= 32 * group_len
}
