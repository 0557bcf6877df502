//! The sample rate from time stamps, which are rounded as a rule and now and then have gaps.

use super::{Error, Result, Source};

/// How many stamps are kept to check that the rate holds throughout.
const LANDMARKS: usize = 1024;

#[derive(Clone, Copy, Default)]
struct Stamp {
    index: u64,
    seconds: f64,
    /// The line or the sample, for messages.
    place: u64,
}

#[derive(Clone, Copy)]
struct Step {
    seconds: f64,
    place: u64,
}

pub(super) struct Clock {
    /// What `place` counts: "line" or "sample".
    places: &'static str,
    last: Option<Stamp>,
    shortest: Step,
    longest: Step,
    landmarks: Vec<Stamp>,
    landmark_spacing: u64,
}

impl Clock {
    pub(super) fn new(places: &'static str) -> Self {
        let step = |seconds| Step { seconds, place: 0 };
        let (shortest, longest) = (step(f64::INFINITY), step(f64::NEG_INFINITY));
        Self { places, last: None, shortest, longest, landmarks: Vec::new(), landmark_spacing: 1 }
    }

    /// A clock that has seen every stamp of `times`, which counts in units of `unit_s`.
    pub(super) fn of(times: &dyn Source, unit_s: f64) -> Result<Self> {
        let (mut clock, mut pass, mut block, mut sample) = (Self::new("sample"), times.start()?, Vec::new(), 0);
        loop {
            pass.read(&mut block)?;
            if block.is_empty() {
                return Ok(clock);
            }
            for time in block.drain(..) {
                sample += 1;
                if !time.is_finite() {
                    return Err(Error::invalid(format!("the time of sample {sample} is {time}")));
                }
                clock.push(time * unit_s, sample);
            }
        }
    }

    pub(super) fn push(&mut self, seconds: f64, place: u64) {
        let stamp = Stamp { index: self.last.map_or(0, |last| last.index + 1), seconds, place };
        if let Some(last) = self.last.replace(stamp) {
            let step = Step { seconds: seconds - last.seconds, place };
            // Among steps that differ only by rounding, the first is the one to report.
            let margin = step.seconds.abs() * 1e-4;
            if step.seconds + margin < self.shortest.seconds {
                self.shortest = step;
            }
            if step.seconds - margin > self.longest.seconds {
                self.longest = step;
            }
        }
        if stamp.index.is_multiple_of(self.landmark_spacing) {
            self.landmarks.push(stamp);
        }
        if self.landmarks.len() > LANDMARKS {
            self.landmark_spacing *= 2;
            self.landmarks.retain(|stamp| stamp.index.is_multiple_of(self.landmark_spacing));
        }
    }

    pub(super) fn rate_hz(&self) -> Result<f64> {
        let (Some(first), Some(last @ Stamp { index: 1.., .. })) = (self.landmarks.first(), self.last) else {
            return Err(Error::invalid("one time stamp gives no sample rate"));
        };
        let fault = |place, problem| Err(Error::invalid(format!("{} {place}: {problem}", self.places)));
        let (shortest, longest) = (self.shortest.seconds, self.longest.seconds);
        let span = last.seconds - first.seconds;
        let (mean, spread) = (span / last.index as f64, longest - shortest);
        if shortest < 0.0 {
            return fault(self.shortest.place, format!("time goes back by {} s", short(-shortest)));
        }
        // A missing row doubles a step.
        if longest >= 1.9 * shortest && !self.is_rounded(mean, last.index) {
            return if longest - mean > mean - shortest {
                fault(self.longest.place, format!("a gap in time, {} s since the sample before", short(longest)))
            } else {
                fault(self.shortest.place, format!("time advances by only {} s", short(shortest)))
            };
        }
        let lag = |stamp: &Stamp| (stamp.seconds - first.seconds - stamp.index as f64 * mean).abs();
        let worst = self.landmarks.iter().max_by(|a, b| lag(a).total_cmp(&lag(b))).unwrap_or(first);
        if lag(worst) > 2.0 * mean.max(spread) {
            return fault(
                worst.place,
                format!("the sample rate changes: time is {} s off an even pace", short(lag(worst))),
            );
        }
        Ok(round_rate(mean.recip(), spread / span))
    }

    /// Whether the steps are those of stamps with too few decimals: they differ by one in the last place, and often.
    fn is_rounded(&self, mean: f64, steps: u64) -> bool {
        let spread = self.longest.seconds - self.shortest.seconds;
        let rarer_share = (mean - self.shortest.seconds).min(self.longest.seconds - mean) / spread;
        let is_decimal = (spread.log10() - spread.log10().round()).abs() < 0.01;
        is_decimal && rarer_share > 0.01 && rarer_share * steps as f64 > 8.0
    }
}

/// The roundest rate that `rate_hz`, known within a relative `doubt`, may stand for.
pub(super) fn round_rate(rate_hz: f64, doubt: f64) -> f64 {
    let tolerance = rate_hz * doubt.clamp(1e-6, 1e-3);
    let rounded = [100.0, 10.0, 1.0, 0.5].map(|step| (rate_hz / step).round() * step);
    rounded.into_iter().find(|rounded| (rounded - rate_hz).abs() <= tolerance).unwrap_or(rate_hz)
}

/// Four significant digits.
fn short(seconds: f64) -> f64 {
    format!("{seconds:.3e}").parse().unwrap_or(seconds)
}
