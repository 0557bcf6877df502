//! Second-order sections in state-variable form, and the Butterworth cascade of them.
//!
//! A direct-form biquad holds a low corner in coefficients that differ from 1 and 2 by the *square* of the corner,
//! and amplifies its own rounding by as much. Two integrators in a loop have the same poles with coefficients
//! proportional to the corner, and their 64-bit sums drop nothing.

#[cfg(armv7em)]
mod armv7em;

use core::f32::consts::PI;

use super::{Error, clip};

/// Half a count in Q32.32. Sums rest here, so that taking their high word rounds to nearest.
pub(super) const HALF: i64 = 1 << 31;

/// The stream is checked for stillness at multiples of this many samples, wherever its blocks end.
const CHECK_INTERVAL: usize = 256;

/// After this many time constants the largest transient is below a tenth of a count.
const TIME_CONSTANTS_TO_REST: f32 = 24.0;

/// A coefficient in Q32.32.
#[derive(Debug, Clone, Copy)]
#[repr(transparent)]
pub(super) struct Gain(pub(super) i64);

impl Gain {
    pub(super) fn new(value: f32) -> Self {
        Self((value * 4_294_967_296.0) as i64)
    }

    /// `sum + self * counts`.
    #[inline]
    pub(super) fn add_product(self, sum: i64, counts: i32) -> i64 {
        if cfg!(target_pointer_width = "64") {
            return sum.wrapping_add(self.0.wrapping_mul(counts.into()));
        }
        // The same bits, spelled as `smlal` and `mla`.
        let (whole, fraction) = (high_word(self.0.wrapping_add(HALF)), self.0 as i32);
        let sum = sum.wrapping_add(i64::from(fraction) * i64::from(counts));
        i64::from(high_word(sum).wrapping_add(whole.wrapping_mul(counts))) << 32 | i64::from(sum as u32)
    }
}

#[inline]
fn high_word(sum: i64) -> i32 {
    (sum >> 32) as i32
}

/// A section's poles under the bilinear transform.
#[derive(Clone, Copy)]
pub(super) struct Poles {
    /// The corner, prewarped.
    warped: f32,
    /// 1/Q.
    damping: f32,
}

impl Poles {
    /// The Butterworth poles of order `2 * N`, best damped first so that no section peaks before the last.
    pub(super) fn butterworth<const N: usize>(corner_hz: f32, rate_hz: f32) -> Result<[Self; N], Error> {
        const { assert!(N >= 1 && N <= 4, "a filter has 1 to 4 sections") };
        let corner = corner_hz / rate_hz;
        // At 0.4 the inner signals reach 100 times the input, which is all the room above FULL_SCALE.
        if !(corner_hz > 0.0 && (1e-6..=0.4).contains(&corner)) {
            return Err(Error::Corner { corner_hz, rate_hz });
        }
        let warped = libm::tanf(PI * corner);
        let damping = |section: usize| 2.0 * libm::cosf(PI * (2 * section + 1) as f32 / (4 * N) as f32);
        Ok(core::array::from_fn(|section| Self { warped, damping: damping(section) }))
    }

    /// The factor from a section's error signal to its high-pass output.
    pub(super) fn high_pass_gain(self) -> f32 {
        1.0 / (1.0 + self.warped * (self.damping + self.warped))
    }

    /// The share of the error signal in the low-pass output, which puts its zeros at half the sampling rate.
    pub(super) fn low_pass_gain(self) -> f32 {
        self.warped * self.warped * self.high_pass_gain()
    }

    /// The gain of the first integrator.
    pub(super) fn band_gain(self) -> f32 {
        2.0 * self.warped * (2.0 * self.warped + self.damping) * self.high_pass_gain()
    }

    /// The gain of the second integrator.
    fn low_gain(self) -> f32 {
        2.0 * self.warped / (2.0 * self.warped + self.damping)
    }

    fn time_constant_samples(self) -> f32 {
        1.0 / (self.damping * self.warped * self.high_pass_gain())
    }
}

/// Two integrators in a loop. The Thumb-2 kernel loads the fields in this order.
#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub(super) struct Section {
    band_gain: Gain,
    low_gain: Gain,
    /// The weight of the error signal in the output.
    output_gain: Gain,
    band: i64,
    low: i64,
}

impl Section {
    pub(super) fn new(poles: Poles, output_gain: f32) -> Self {
        Self {
            band_gain: Gain::new(poles.band_gain()),
            low_gain: Gain::new(poles.low_gain()),
            output_gain: Gain::new(output_gain),
            band: HALF,
            low: HALF,
        }
    }

    /// Returns the error signal: what the integrators did not yet account for.
    #[inline]
    fn advance(&mut self, sample: i32) -> i32 {
        let band = high_word(self.band);
        let error = sample.wrapping_sub(high_word(self.low)).wrapping_sub(band);
        self.low = self.low_gain.add_product(self.low, band);
        self.band = self.band_gain.add_product(self.band, error);
        error
    }

    #[inline]
    fn high_pass(&mut self, sample: i32) -> i32 {
        let error = self.advance(sample);
        high_word(self.output_gain.add_product(HALF, error))
    }

    #[inline]
    fn low_pass(&mut self, sample: i32) -> i32 {
        let error = self.advance(sample);
        high_word(self.output_gain.add_product(self.low, error))
    }

    /// In Q32.32, because this output is small and is scaled up afterwards.
    #[inline]
    pub(super) fn band_pass(&mut self, sample: i32) -> i64 {
        let before = self.band.wrapping_sub(HALF);
        let error = self.advance(sample);
        self.output_gain.add_product(before, error)
    }
}

/// What is taken from a section.
pub(super) trait Output {
    fn push(&self, section: &mut Section, sample: i32) -> i32;

    #[inline]
    fn process(&self, section: &mut Section, run: &mut [i32], clips: bool) {
        let mut local = *section;
        for sample in run {
            *sample = self.push(&mut local, if clips { clip(*sample) } else { *sample });
        }
        *section = local;
    }
}

pub(super) struct Pass<const LOW: bool>;
pub(super) const HIGH_PASS: Pass<false> = Pass;
pub(super) const LOW_PASS: Pass<true> = Pass;

impl<const LOW: bool> Output for Pass<LOW> {
    #[inline]
    fn push(&self, section: &mut Section, sample: i32) -> i32 {
        if LOW { section.low_pass(sample) } else { section.high_pass(sample) }
    }

    #[cfg(armv7em)]
    #[inline]
    fn process(&self, section: &mut Section, run: &mut [i32], clips: bool) {
        armv7em::process::<LOW>(section, run, clips);
    }
}

impl<F: Fn(&mut Section, i32) -> i32> Output for F {
    #[inline]
    fn push(&self, section: &mut Section, sample: i32) -> i32 {
        self(section, sample)
    }
}

/// Sections in series, put exactly at rest once the input has been constant for longer than any transient lasts.
/// Left alone, rounding could keep the last count circling for ever.
#[derive(Debug, Clone)]
pub(super) struct Cascade<const N: usize> {
    sections: [Section; N],
    passes_dc: bool,
    samples_to_rest: usize,
    /// The latest input, and for how many samples it has not changed.
    level: i32,
    still_samples: usize,
    samples_to_check: usize,
}

impl<const N: usize> Cascade<N> {
    pub(super) fn new(poles: [Poles; N], sections: [Section; N], passes_dc: bool) -> Self {
        let samples_to_rest = (TIME_CONSTANTS_TO_REST * poles[N - 1].time_constant_samples()) as usize;
        Self { sections, passes_dc, samples_to_rest, level: 0, still_samples: 0, samples_to_check: CHECK_INTERVAL }
    }

    pub(super) fn passes_dc(&self) -> bool {
        self.passes_dc
    }

    pub(super) fn reset_to(&mut self, level: i32) {
        (self.level, self.still_samples, self.samples_to_check) = (level, 0, CHECK_INTERVAL);
        let mut level = clip(level);
        for section in &mut self.sections {
            (section.band, section.low) = (HALF, i64::from(level) << 32 | HALF);
            level = if self.passes_dc { level } else { 0 };
        }
    }

    /// Runs `block` through `last` for the final section and through `inner` for those before it.
    #[inline]
    pub(super) fn process(&mut self, mut block: &mut [i32], inner: &impl Output, last: &impl Output) {
        while let Some(run @ [_, ..]) = block.split_off_mut(..self.samples_to_check.min(block.len())) {
            self.note_stillness(run);
            filter(&mut self.sections, run, inner, last);
            self.samples_to_check -= run.len();
            if self.samples_to_check == 0 {
                self.samples_to_check = CHECK_INTERVAL;
                if self.still_samples > self.samples_to_rest {
                    self.reset_to(self.level);
                }
            }
        }
    }

    #[inline]
    fn note_stillness(&mut self, run: &[i32]) {
        let Some(&level) = run.last() else { return };
        let still = run.iter().rev().take_while(|&&sample| sample == level).count();
        let before = if still == run.len() && level == self.level { self.still_samples } else { 0 };
        (self.level, self.still_samples) = (level, before + still);
    }
}

#[inline]
fn filter<const N: usize>(sections: &mut [Section; N], run: &mut [i32], inner: &impl Output, last: &impl Output) {
    if cfg!(target_pointer_width = "64") {
        // A wide core overlaps the sections' feedback loops.
        let mut local = *sections;
        for sample in run {
            *sample = local.iter_mut().enumerate().fold(clip(*sample), |value, (index, section)| {
                if index + 1 < N { inner.push(section, value) } else { last.push(section, value) }
            });
        }
        *sections = local;
    } else {
        // A small one has registers for one section at a time.
        for (index, section) in sections.iter_mut().enumerate() {
            if index + 1 < N {
                inner.process(section, run, index == 0);
            } else {
                last.process(section, run, index == 0);
            }
        }
    }
}
