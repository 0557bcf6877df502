//! Lowering the sampling rate behind a linear-phase FIR low-pass.

#[cfg(armv7em)]
mod armv7em;
#[cfg(target_arch = "x86_64")]
mod avx2;

use core::f32::consts::PI;

#[cfg(armv7em)]
use armv7em::convolve;

use super::{Error, clip};

/// Pairs of taps in one turn of the inner loop. Designs are lengthened to whole turns.
const LANES: usize = 4;

/// Kaiser's formulas are a fit; this much more attenuation makes them a bound.
const DESIGN_MARGIN_DB: f32 = 4.0;

/// What a [`Decimator`] must keep and what it must remove.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct DecimatorConfig {
    factor: usize,
    pass: f32,
    stop: f32,
    attenuation_db: f32,
}

impl DecimatorConfig {
    /// Keeps one sample in `factor`: flat to 0.4 of the output rate and 80 dB down from 0.6, so that nothing folds
    /// into the pass band. That takes 27 taps for each unit of `factor`.
    pub const fn new(factor: usize) -> Self {
        Self { factor, pass: 0.4, stop: 0.6, attenuation_db: 80.0 }
    }

    /// Where the pass band ends and the stop band starts, as fractions of the output rate. With `stop` at 0.5 nothing
    /// folds at all.
    #[must_use]
    pub const fn with_bands(self, pass: f32, stop: f32) -> Self {
        Self { pass, stop, ..self }
    }

    /// The least attenuation of the stop band, 50 to 120 dB. The pass band's ripple is as small.
    #[must_use]
    pub const fn with_attenuation_db(self, attenuation_db: f32) -> Self {
        Self { attenuation_db, ..self }
    }

    /// The length of the design, and so the least `CAPACITY` of a decimator for it.
    pub const fn tap_count(&self) -> usize {
        let transition = (self.stop - self.pass) / self.factor as f32;
        let order = (self.attenuation_db + DESIGN_MARGIN_DB - 7.95) / (14.36 * transition);
        (order as usize).saturating_add(1 + 2 * LANES) / (2 * LANES) * (2 * LANES)
    }

    fn check(&self) -> Result<(), Error> {
        let Self { factor, pass, stop, attenuation_db } = *self;
        if factor == 0 {
            Err(Error::Factor)
        } else if !(0.0 < pass && pass < stop && pass + stop <= 1.0 && stop <= factor as f32 / 2.0) {
            Err(Error::Bands { pass, stop })
        } else if !(50.0..=120.0).contains(&attenuation_db) {
            Err(Error::Attenuation(attenuation_db))
        } else {
            Ok(())
        }
    }

    /// Writes the first half of a Kaiser-windowed sinc in Q31, with a gain of exactly 1 at DC.
    fn design(&self, half: &mut [i32]) {
        const HALF_GAIN: i64 = 1 << 30;
        let cutoff = (self.pass + self.stop) / self.factor as f32;
        let beta = 0.1102 * (self.attenuation_db + DESIGN_MARGIN_DB - 8.7);
        let centre = half.len() as f32 - 0.5;
        let shape = |index: usize| {
            let distance = centre - index as f32;
            let window = bessel_i0(beta * libm::sqrtf(index as f32 * (centre + distance)) / centre);
            window * libm::sinf(PI * cutoff * distance) / distance
        };
        let scale = HALF_GAIN as f32 / (0..half.len()).map(shape).sum::<f32>();
        for (index, tap) in half.iter_mut().enumerate() {
            *tap = libm::roundf(shape(index) * scale) as i32;
        }
        let excess = half.iter().copied().map(i64::from).sum::<i64>() - HALF_GAIN;
        if let Some(largest) = half.last_mut() {
            *largest -= excess as i32;
        }
    }
}

/// The modified Bessel function of order zero. The series has converged for every window allowed here.
fn bessel_i0(x: f32) -> f32 {
    let terms = (1..32u8).scan(1.0, |root: &mut f32, k| {
        *root *= x / (2.0 * f32::from(k));
        Some(*root * *root)
    });
    1.0 + terms.sum::<f32>()
}

/// An anti-aliasing FIR filter of up to `CAPACITY` taps that computes only the samples it keeps.
///
/// Taps are Q31 and sums 64 bits wide, rounded once. A constant comes out exactly. The delay is half of one less than
/// the number of taps, in input samples.
///
/// ```
/// use dsp_core::filter::{Decimator, DecimatorConfig};
///
/// // From 100 kHz to 10 kHz: flat to 3 kHz, and nothing left above 5 kHz.
/// const CONFIG: DecimatorConfig = DecimatorConfig::new(10).with_bands(0.3, 0.5);
/// let mut decimator = Decimator::<{ CONFIG.tap_count() }>::new(CONFIG)?;
///
/// let mut buffer = [0; 100];
/// let output = decimator.process(&[1234; 1000], &mut buffer)?;
/// assert_eq!(output[99], 1234);
/// # Ok::<(), dsp_core::filter::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Decimator<const CAPACITY: usize> {
    taps: [i32; CAPACITY],
    /// Twice the length, flattened, lets a window stay in one piece at the price of one copy for each sample.
    history: [[i32; CAPACITY]; 2],
    window: Window,
}

impl<const CAPACITY: usize> Decimator<CAPACITY> {
    /// Designs the filter.
    pub fn new(config: DecimatorConfig) -> Result<Self, Error> {
        config.check()?;
        let (tap_count, factor) = (config.tap_count(), config.factor);
        let mut taps = [0; CAPACITY];
        let used = taps.get_mut(..tap_count).ok_or(Error::Capacity { needed: tap_count, capacity: CAPACITY })?;
        let (first, second) = used.split_at_mut(tap_count / 2);
        config.design(first);
        second.copy_from_slice(first);
        second.reverse();
        Ok(Self { taps, history: [[0; CAPACITY]; 2], window: Window::new(tap_count, factor) })
    }

    /// The impulse response in Q31.
    pub fn taps(&self) -> &[i32] {
        &self.taps[..self.window.len]
    }

    /// How many samples the next `input_len` will yield.
    pub fn output_len(&self, input_len: usize) -> usize {
        input_len.checked_sub(self.window.due_in).map_or(0, |rest| 1 + rest / self.window.step)
    }

    /// Takes one sample, and yields one for every `factor` taken. [`process`](Self::process) is faster.
    pub fn push(&mut self, sample: i32) -> Option<i32> {
        self.process(&[sample], &mut [0]).ok()?.first().copied()
    }

    /// Decimates `input` into the start of `output`, and returns that part.
    pub fn process<'a>(&mut self, input: &[i32], output: &'a mut [i32]) -> Result<&'a mut [i32], Error> {
        let (needed, available) = (self.output_len(input.len()), output.len());
        let output = output.get_mut(..needed).ok_or(Error::OutputTooShort { needed, available })?;
        self.window.slide(&self.taps, self.history.as_flattened_mut(), input, output);
        Ok(output)
    }

    /// Forgets the past.
    pub fn reset(&mut self) {
        self.reset_to(0);
    }

    /// Forgets the past, as if the input had always been `level`.
    pub fn reset_to(&mut self, level: i32) {
        self.history = [[clip(level); CAPACITY]; 2];
        self.window = Window::new(self.window.len, self.window.step);
    }
}

/// Where the taps lie on the history. Not generic, so that decimators of all capacities share one copy of the kernel.
#[derive(Debug, Clone)]
struct Window {
    len: usize,
    step: usize,
    /// The history holds input up to here, of which the last `len` samples matter.
    filled: usize,
    /// Input samples until the next output, 1 to `step`.
    due_in: usize,
}

impl Window {
    fn new(len: usize, step: usize) -> Self {
        Self { len, step, filled: len, due_in: step }
    }

    fn slide(&mut self, taps: &[i32], history: &mut [i32], input: &[i32], output: &mut [i32]) {
        #[cfg(target_arch = "x86_64")]
        if let Some(proof) = crate::avx2::Avx2::detect() {
            return avx2::slide(proof, self, taps, history, input, output);
        }
        let half_taps = &taps[..self.len / 2];
        self.slide_with(history, input, output, |samples| convolve(half_taps, samples));
    }

    #[inline(always)]
    #[allow(clippy::inline_always, reason = "it has to be compiled with its caller's vector instructions")]
    fn slide_with(
        &mut self,
        history: &mut [i32],
        mut input: &[i32],
        output: &mut [i32],
        convolve: impl Fn(&[i32]) -> i32,
    ) {
        let mut slots = output.iter_mut();
        while let Some(run @ [_, ..]) = input.split_off(..input.len().min(history.len() - self.filled)) {
            for (slot, &sample) in history[self.filled..].iter_mut().zip(run) {
                *slot = clip(sample);
            }
            let mut end = self.filled + self.due_in;
            self.filled += run.len();
            while end <= self.filled
                && let Some(slot) = slots.next()
            {
                *slot = convolve(&history[end - self.len..end]);
                end += self.step;
            }
            self.due_in = end - self.filled;
            if self.filled == history.len() {
                history.copy_within(self.filled - self.len.., 0);
                self.filled = self.len;
            }
        }
    }
}

/// The taps are symmetric, so samples are added in pairs and multiplied once. Clipped samples cannot overflow;
/// wrapping arithmetic only keeps debug builds fast.
#[cfg(not(armv7em))]
#[inline]
fn convolve(half_taps: &[i32], window: &[i32]) -> i32 {
    let (older, newer) = (window.as_chunks::<LANES>().0, window.as_rchunks::<LANES>().1);
    let mut sum = 0i64;
    for ((taps, older), newer) in half_taps.as_chunks::<LANES>().0.iter().zip(older).zip(newer.iter().rev()) {
        for lane in 0..LANES {
            let pair = older[lane].wrapping_add(newer[LANES - 1 - lane]);
            sum = sum.wrapping_add(i64::from(taps[lane]) * i64::from(pair));
        }
    }
    round(sum)
}

#[inline]
fn round(sum_q31: i64) -> i32 {
    (sum_q31.wrapping_add(1 << 30) >> 31) as i32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kernel_in_use_gives_the_bits_of_the_portable_one() {
        let mut random = fastrand::Rng::with_seed(1);
        let input: [i32; 900] = core::array::from_fn(|_| random.i32(..) >> 6);
        for factor in 2..=9 {
            let mut decimator = Decimator::<256>::new(DecimatorConfig::new(factor)).unwrap();
            let Decimator { taps, mut history, mut window } = decimator.clone();
            let (half_taps, mut expected) = (&taps[..window.len / 2], [0; 450]);
            window
                .slide_with(history.as_flattened_mut(), &input, &mut expected, |samples| convolve(half_taps, samples));
            assert_eq!(decimator.process(&input, &mut [0; 450]).unwrap(), &expected[..900 / factor]);
        }
    }
}
