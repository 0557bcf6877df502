//! Our kernels beside CMSIS-DSP's, set up once for the host and the Cortex-M4.
//!
//! Each contest ends by comparing the two results, to show that both sides did the same job.

#![no_std]

mod cmsis;

use core::f64::consts::{PI, TAU};
use core::fmt::Arguments;
use core::hint::black_box;

use dsp_core::fft::Fft;
use dsp_core::filter::{Butterworth, Decimator, DecimatorConfig};
use dsp_core::stats::Rms;

use cmsis::Instance;

/// Samples in a block of the filters and the RMS.
const BLOCK: usize = 1024;

/// Measures contestants in its own unit.
pub trait Judge {
    /// Measures one call of `ours` and of `peer`, each less one of `overhead`: what both do to get their input.
    fn judge(&mut self, name: Arguments<'_>, peer_name: &str, overhead_ours_peer: [&mut dyn FnMut(); 3]);
}

/// Runs every contest.
pub fn run(judge: &mut impl Judge) {
    fft::<512>(judge);
    fft::<4096>(judge);
    fft::<8192>(judge);
    decimation(judge);
    biquads(judge);
    rms(judge);
}

/// White noise of 24 bits.
pub fn noise<const N: usize>() -> [i32; N] {
    let mut random = fastrand::Rng::with_seed(1);
    core::array::from_fn(|_| random.i32(..) >> 8)
}

/// Copies `input` to `block`, in a way that the compiler cannot see through.
pub fn refill<'a, T: Copy, const N: usize>(block: &'a mut [T; N], input: &[T; N]) -> &'a mut [T; N] {
    block.copy_from_slice(black_box(input));
    black_box(block)
}

/// We scale the samples ourselves. The peer gets them at full scale, as it needs them, for free.
fn fft<const N: usize>(judge: &mut impl Judge) {
    let (input, fft, mut peer) = (noise::<N>(), Fft::sized::<N>(), Instance::default());
    let full_scale = input.map(|sample| sample << 8);
    let ([mut spare, mut ours, mut theirs], mut their_lines, mut scale) = ([[0; N]; 3], [[0; 2]; N], None);
    // SAFETY: the instance is large enough.
    assert_eq!(unsafe { cmsis::arm_rfft_init_q31(&mut peer, N as u32, 0, 1) }, 0);
    judge.judge(
        format_args!("real FFT, {N} points"),
        "arm_rfft_q31",
        [
            &mut || _ = refill(&mut spare, &input),
            &mut || scale = fft.forward(refill(&mut ours, &input)).ok(),
            // SAFETY: it reads N words and writes 2N.
            &mut || unsafe {
                cmsis::arm_rfft_q31(
                    &peer,
                    refill(&mut theirs, &full_scale).as_mut_ptr(),
                    their_lines.as_mut_ptr().cast(),
                );
            },
        ],
    );
    let factor = scale.expect("the block has the transform's size").factor() * 256.0 / N as f32;
    assert_agree(ours[2..].iter().map(|&word| (word as f32 * factor) as i32), &their_lines.as_flattened()[2..], 32);
}

fn decimation(judge: &mut impl Judge) {
    const FACTOR: usize = 4;
    const CONFIG: DecimatorConfig = DecimatorConfig::new(FACTOR);
    const TAPS: usize = CONFIG.tap_count();
    let mut decimator = Decimator::<TAPS>::new(CONFIG).expect("the default design");
    let taps: [i32; TAPS] = decimator.taps().try_into().expect("as many taps as it holds");
    let (input, [mut ours, mut theirs]) = (noise::<BLOCK>(), [[0; BLOCK / FACTOR]; 2]);
    let (mut peer, mut state) = (Instance::default(), [0; TAPS + BLOCK]);
    // SAFETY: the state holds the taps and a block, and both outlive the instance's use.
    let status = unsafe {
        let (taps, state) = (taps.as_ptr(), state.as_mut_ptr());
        cmsis::arm_fir_decimate_init_q31(&mut peer, TAPS as u16, FACTOR as u8, taps, state, BLOCK as u32)
    };
    assert_eq!(status, 0);
    // The peer keeps the first sample of each four, and we the last.
    decimator.process(&[0; FACTOR - 1], &mut []).expect("too short to yield a sample");
    judge.judge(
        format_args!("FIR decimation by {FACTOR}, {TAPS} taps, {BLOCK} samples"),
        "arm_fir_decimate_q31",
        [
            &mut || {},
            &mut || _ = black_box(decimator.process(black_box(&input), &mut ours)),
            // SAFETY: it reads a block and writes a quarter of one.
            &mut || unsafe { cmsis::arm_fir_decimate_q31(&peer, input.as_ptr(), theirs.as_mut_ptr(), BLOCK as u32) },
        ],
    );
    assert_agree(ours[TAPS..].iter().copied(), &theirs[TAPS..], 1);
}

/// The peer has two: a plain one, and one with 64-bit state for corners as low as ours can go.
fn biquads(judge: &mut impl Judge) {
    // High enough for the plain one to follow, and for the start to be forgotten within a block.
    const CORNER: f64 = 0.02;
    let taps = [1.0, 3.0].map(|pole| high_pass_taps(CORNER, libm::cos(pole * PI / 8.0)));
    let mut filter = Butterworth::<2>::high_pass(CORNER as f32, 1.0).expect("a corner within range");
    let (input, [mut spare, mut ours, mut theirs]) = (noise::<BLOCK>(), [[0; BLOCK]; 3]);
    let (mut plain, mut plain_state, mut wide, mut wide_state) =
        (Instance::default(), [0; 8], Instance::default(), [0; 8]);
    // SAFETY: a stage has five taps and four words of state, which outlive the instances' use.
    unsafe {
        cmsis::arm_biquad_cascade_df1_init_q31(&mut plain, 2, taps.as_ptr().cast(), plain_state.as_mut_ptr(), 1);
        cmsis::arm_biquad_cas_df1_32x64_init_q31(&mut wide, 2, taps.as_ptr().cast(), wide_state.as_mut_ptr(), 1);
    }
    let peers: [(_, _, unsafe extern "C" fn(_, _, _, _)); 2] = [
        ("arm_biquad_cascade_df1_q31", plain, cmsis::arm_biquad_cascade_df1_q31),
        ("arm_biquad_cas_df1_32x64_q31", wide, cmsis::arm_biquad_cas_df1_32x64_q31),
    ];
    for (peer_name, peer, process) in &peers {
        judge.judge(
            format_args!("high-pass of two biquads, {BLOCK} samples"),
            peer_name,
            [&mut || _ = refill(&mut spare, &input), &mut || filter.process(refill(&mut ours, &input)), &mut || {
                let block = refill(&mut theirs, &input).as_mut_ptr();
                // SAFETY: it filters a block, and may do so in place.
                unsafe { process(peer, block, block, BLOCK as u32) }
            }],
        );
        assert_agree(ours[BLOCK / 2..].iter().copied(), &theirs[BLOCK / 2..], 256);
    }
}

/// A biquad by the bilinear transform, in Q30, in the peer's order and with its signs.
fn high_pass_taps(corner: f64, damping: f64) -> [i32; 5] {
    let (sin, cos) = libm::sincos(TAU * corner);
    let alpha = sin * damping;
    let taps = [(1.0 + cos) / 2.0, -1.0 - cos, (1.0 + cos) / 2.0, 2.0 * cos, alpha - 1.0];
    taps.map(|tap| (tap / (1.0 + alpha) * f64::from(1 << 30)) as i32)
}

fn rms(judge: &mut impl Judge) {
    let (input, mut ours, mut theirs) = (noise::<BLOCK>(), None, 0);
    judge.judge(
        format_args!("RMS, {BLOCK} samples"),
        "arm_rms_q31",
        [
            &mut || {},
            &mut || {
                let mut rms = Rms::new();
                rms.push(black_box(&input));
                ours = black_box(rms.value());
            },
            // SAFETY: it reads a block.
            &mut || unsafe { cmsis::arm_rms_q31(input.as_ptr(), BLOCK as u32, &mut theirs) },
        ],
    );
    // The peer takes the root of a 14-bit mean square here.
    assert_agree([ours.expect("a block was pushed") as i32], &[theirs], 512);
}

#[track_caller]
fn assert_agree(ours: impl IntoIterator<Item = i32>, theirs: &[i32], counts: u32) {
    for (ours, &theirs) in ours.into_iter().zip(theirs) {
        assert!(ours.abs_diff(theirs) <= counts, "we got {ours} and the peer {theirs}");
    }
}
