use super::{Code, ONE_SAMPLE, POSITION_BITS};

const RUNS: usize = 512;
/// Keeps the sum of a run of 16-bit codes well inside an `i32`.
pub(super) const MAX_TURN_SAMPLES: u32 = 1 << 22;
/// The cubic of [`Turn::resample`] needs this many.
pub(super) const MIN_TURN_SAMPLES: u32 = 4;

/// The samples since the last edge, as sums of runs of `1 << run_bits`. The last run may be short.
#[derive(Clone, Debug)]
pub(super) struct Record {
    sums: [i32; RUNS],
    run_bits: u32,
    samples: u32,
}

impl Record {
    pub(super) const fn new() -> Self {
        Self { sums: [0; RUNS], run_bits: 0, samples: 0 }
    }

    pub(super) const fn clear(&mut self) {
        (self.run_bits, self.samples) = (0, 0);
    }

    pub(super) const fn samples(&self) -> u32 {
        self.samples
    }

    /// Whether the turn is neither too short nor too long to measure.
    pub(super) const fn is_usable(&self) -> bool {
        self.samples >= MIN_TURN_SAMPLES && self.samples < MAX_TURN_SAMPLES
    }

    pub(super) fn push(&mut self, samples: &[impl Code]) {
        for &sample in samples.iter().take((MAX_TURN_SAMPLES - self.samples) as usize) {
            if self.samples == (RUNS as u32) << self.run_bits {
                self.join_runs();
            }
            let sum = &mut self.sums[(self.samples >> self.run_bits) as usize % RUNS];
            let starts_run = self.samples.trailing_zeros() >= self.run_bits;
            *sum = if starts_run { 0 } else { *sum } + sample.into();
            self.samples += 1;
        }
    }

    fn join_runs(&mut self) {
        for run in 0..RUNS / 2 {
            self.sums[run] = self.sums[2 * run] + self.sums[2 * run + 1];
        }
        self.run_bits += 1;
    }

    fn sums(&self) -> &[i32] {
        &self.sums[..self.samples.div_ceil(1 << self.run_bits) as usize]
    }
}

/// One turn of the shaft, from edge to edge, lent by [`Tracker::push_with`](super::Tracker::push_with).
#[derive(Clone, Copy, Debug)]
pub struct Turn<'a> {
    pub(super) record: &'a Record,
    /// From the opening edge to the first sample, in positions.
    pub(super) lead: u64,
    /// From edge to edge, in positions.
    pub(super) length: u64,
    /// After the fraction `t` of the turn's time, the angle is `t + bend * t * (t - 1)` turns.
    pub(super) bend: f32,
    pub(super) number: u32,
    pub(super) speed_rpm: f32,
}

impl Turn<'_> {
    /// How many turns came before this one without a break. Turns `2n` and `2n + 1` make a two-turn waveform.
    pub const fn number(&self) -> u32 {
        self.number
    }

    /// The mean speed.
    pub const fn speed_rpm(&self) -> f32 {
        self.speed_rpm
    }

    /// The signal, in ADC codes, at `points` equal steps of angle from the opening edge.
    ///
    /// A cubic joins the samples, or the 256 to 512 means that a longer turn is kept as. It is good to 1% for what
    /// has 16 of them to a cycle.
    pub fn resample(&self, points: usize) -> impl ExactSizeIterator<Item = f32> {
        let run = (1u32 << self.record.run_bits) as f32;
        let whole_runs = (self.record.samples >> self.record.run_bits) as usize;
        let (lead, length) = (self.lead as f32 / ONE_SAMPLE as f32, self.length as f32 / ONE_SAMPLE as f32);
        let (bend, start_speed) = (self.bend, 1.0 - self.bend);
        (0..points).map(move |point| {
            let angle = point as f32 / points as f32;
            let time = 2.0 * angle / (start_speed + libm::sqrtf(start_speed * start_speed + 4.0 * bend * angle));
            let at = (time * length - lead - (run - 1.0) / 2.0) / run;
            let first = (at as usize).saturating_sub(1).min(whole_runs - 4);
            cubic(core::array::from_fn(|n| self.record.sums[first + n] as f32), at - first as f32) / run
        })
    }

    pub(super) fn mean(&self) -> i32 {
        let total: i64 = self.record.sums().iter().map(|&sum| i64::from(sum)).sum();
        (total / i64::from(self.record.samples)) as i32
    }

    /// Each run as its angle, in turns Q30, and the integral of `code - bias` over the angle it covers, Q24.
    pub(super) fn masses(&self, bias: i32) -> impl Iterator<Item = (i32, i64)> {
        const ONE: i32 = 1 << 30;
        let times = |a: i32, b: i32| ((i64::from(a) * i64::from(b)) >> 30) as i32;
        let bend = (self.bend * ONE as f32) as i32;
        // Time is a fraction of the turn, Q46.
        let per_sample = (1 << (46 + POSITION_BITS)) / self.length;
        let per_sample_q31 = (per_sample >> 15) as i32;
        let mut start = (self.lead * per_sample) >> POSITION_BITS;
        let mut left = self.record.samples;
        self.record.sums().iter().map(move |&sum| {
            let run = left.min(1 << self.record.run_bits);
            let time = ((start + per_sample * u64::from(run - 1) / 2) >> 16) as i32;
            left -= run;
            start += per_sample * u64::from(run);
            let angle = time + times(bend, times(time, time - ONE));
            let speed = ONE + times(bend, time - (ONE - time));
            let area = i64::from(sum - bias * run as i32) * i64::from(times(speed, per_sample_q31));
            (angle, area >> 7)
        })
    }
}

/// The cubic through the values at 0, 1, 2 and 3, in Newton's form.
fn cubic(y: [f32; 4], x: f32) -> f32 {
    let (first, second, third) = (y[1] - y[0], y[2] - 2.0 * y[1] + y[0], y[3] - y[0] + 3.0 * (y[1] - y[2]));
    y[0] + x * (first + (x - 1.0) / 2.0 * (second + (x - 2.0) / 3.0 * third))
}
