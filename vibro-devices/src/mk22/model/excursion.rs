//! Peak-to-peak without pulses (section 4.4.3), and the sums of a cycle from which it is found.

use vibrobit_regs::mk22::Channel;

use super::{ADC_STEPS_PER_CODE, Registers, adc_steps};

/// So many cycles hold one period of 0.6 Hz, where the fast algorithm begins.
const SPANS: usize = 17;
pub(super) const CYCLES_PER_MINUTE: f32 = 600.0;

/// The lowest and the highest of some ADC codes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub(super) low: u16,
    pub(super) high: u16,
}

impl Span {
    pub(super) const EMPTY: Self = Self { low: u16::MAX, high: 0 };

    pub(super) const fn include(&mut self, code: u16) {
        if code < self.low {
            self.low = code;
        }
        if code > self.high {
            self.high = code;
        }
    }
}

/// The samples of one channel in one cycle, or in the part of it since the channel came on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sums {
    total: u32,
    count: u16,
    span: Span,
}

impl Sums {
    pub(super) const EMPTY: Self = Self { total: 0, count: 0, span: Span::EMPTY };

    pub(super) const fn push(&mut self, code: u16) {
        self.total += code as u32;
        self.count += 1;
        self.span.include(code);
    }

    pub(super) fn mean(self) -> f32 {
        self.total as f32 / f32::from(self.count)
    }
}

/// The latest spans, newest first.
#[derive(Clone, Copy, Debug)]
struct History([Span; SPANS]);

impl History {
    fn begin(&mut self, span: Span) {
        self.0.rotate_right(1);
        self.0[0] = span;
    }

    fn width(&self, spans: usize) -> u16 {
        let spans = self.0.iter().take(spans);
        let (low, high) = spans.fold((u16::MAX, 0), |(low, high), span| (low.min(span.low), high.max(span.high)));
        high.saturating_sub(low)
    }
}

/// How far a signal has swung: its samples over 1.7 s, and its cycles' means over a turn of a slow shaft.
#[derive(Clone, Copy, Debug)]
pub(super) struct Excursion {
    fast: History,
    slow: History,
    cycles_in_slow_span: u16,
}

impl Excursion {
    pub(super) const NONE: Self =
        Self { fast: History([Span::EMPTY; _]), slow: History([Span::EMPTY; _]), cycles_in_slow_span: 0 };

    pub(super) fn push(&mut self, registers: &Registers, channel: Channel, sums: Sums) {
        self.fast.begin(sums.span);
        // The newest span is still filling, so the others must hold the whole turn.
        let turn_cycles = (CYCLES_PER_MINUTE as u16).div_ceil(registers.get(channel.pp_speed_min()).clamp(1, 100));
        self.cycles_in_slow_span += 1;
        if self.cycles_in_slow_span >= turn_cycles.div_ceil(SPANS as u16 - 1) {
            self.cycles_in_slow_span = 0;
            self.slow.begin(Span::EMPTY);
        }
        self.slow.0[0].include(adc_steps(sums.mean()));
    }

    /// Of the samples of the latest `cycles`, in codes.
    pub(super) fn of_samples(&self, cycles: usize) -> f32 {
        self.fast.width(cycles).into()
    }

    /// The greater of the two algorithms, where a code is `per_code` and the samples' noise is `noise`.
    pub(super) fn peak_to_peak(&self, per_code: f32, noise: f32) -> f32 {
        let slow = f32::from(self.slow.width(SPANS)) / ADC_STEPS_PER_CODE;
        (self.of_samples(SPANS) * per_code - noise).max(slow * per_code)
    }
}
