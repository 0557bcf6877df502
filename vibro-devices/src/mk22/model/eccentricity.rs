//! Rotor bow on channel 3 (section 4.4.6), and the capture of its waveform.

use core::ops::RangeInclusive;

use dsp_core::calibration::Line;
use dsp_core::order::{self, Order, Orders, Phasor, Tracker, Turn};
use vibrobit_regs::mk22::{
    self, CH3, Capture, Eccentricity, EccentricityMeasure, EccentricityOutput, EccentricitySync, Status, Tacho,
};

use super::pulses::{FIRST, Pulses, SECOND};
use super::{ADC_STEPS_PER_CODE, Frame, MILLISECOND_FRAMES, Registers, SAMPLE_RATE_HZ, TIMER_HZ, adc_steps, channel};
use crate::vibrobit::model::analog::{calibration_points, level, line};
use crate::vibrobit::model::watch::Average;

/// Table 29, note 2.
pub(super) const SPEEDS_RPM: RangeInclusive<f32> = 0.9..=12_000.0;
const SINGLE_TURN_BELOW_RPM: f32 = 90.0;
const CAPTURE_POINTS: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Progress {
    Idle,
    Waiting,
    /// The first of two turns is in, and the turn with this number must follow.
    Half(u32),
    Ready {
        speed_rpm: f32,
        is_single_turn: bool,
    },
}

#[derive(Debug)]
struct Waveform {
    progress: Progress,
    currents_ma: [f32; CAPTURE_POINTS],
}

impl Waveform {
    fn take(&mut self, turn: &Turn<'_>, state: &channel::State) {
        let speed_rpm = turn.speed_rpm();
        let ready = |is_single_turn| Progress::Ready { speed_rpm, is_single_turn };
        let (points, progress) = match self.progress {
            Progress::Idle | Progress::Ready { .. } => return,
            Progress::Half(number) if number == turn.number() => (CAPTURE_POINTS / 2..CAPTURE_POINTS, ready(false)),
            _ if speed_rpm < SINGLE_TURN_BELOW_RPM => (0..CAPTURE_POINTS, ready(true)),
            _ => (0..CAPTURE_POINTS / 2, Progress::Half(turn.number().wrapping_add(1))),
        };
        let codes = turn.resample(points.len());
        self.currents_ma[points].iter_mut().zip(codes).for_each(|(place, code)| *place = state.current_ma(code));
        self.progress = progress;
    }
}

#[derive(Debug)]
pub(super) struct State {
    to_order_level: Line,
    to_overall_level: Line,
    tracker: Tracker,
    /// The tracker runs a frame behind, so that it has every edge up to its next sample.
    held_code: u16,
    input: Option<Tacho>,
    /// The latest reading without its noise, and the peak-to-peak of its orders together, in codes.
    latest: Option<(Orders, f32)>,
    has_waited: bool,
    gap: Average,
    waveform: Waveform,
}

impl State {
    pub(super) const fn new() -> Self {
        Self {
            to_order_level: Line::new(0.0, 0.0),
            to_overall_level: Line::new(0.0, 0.0),
            tracker: Tracker::new(),
            held_code: 0,
            input: None,
            latest: None,
            has_waited: false,
            gap: Average::new(),
            waveform: Waveform { progress: Progress::Idle, currents_ma: [0.0; _] },
        }
    }

    /// Returns whether its scale has changed.
    pub(super) fn recalculate(&mut self, registers: &Registers) -> bool {
        let before = (self.to_order_level, self.to_overall_level);
        let codes = |ends: [_; 2]| ends.map(|end| f32::from(registers.get::<u16, _>(end)) / ADC_STEPS_PER_CODE);
        let levels = calibration_points(registers.get(Eccentricity.ac_max()));
        self.to_order_level = line(codes([Eccentricity.order_adc_min(), Eccentricity.order_adc_max()]), levels);
        self.to_overall_level = line(codes([Eccentricity.pp_adc_min(), Eccentricity.pp_adc_max()]), levels);
        before != (self.to_order_level, self.to_overall_level)
    }

    pub(super) const fn forget_gap(&mut self) {
        self.gap.reset();
    }

    pub(super) const fn request_capture(&mut self) {
        self.waveform.progress = Progress::Waiting;
    }

    pub(super) const fn captured(&self) -> &[f32] {
        &self.waveform.currents_ma
    }

    pub(super) const fn capture_status(&self) -> Status {
        match self.waveform.progress {
            Progress::Idle => Status::empty(),
            Progress::Waiting | Progress::Half(_) => Status::CAPTURE_BUSY,
            Progress::Ready { .. } => Status::CAPTURE_READY,
        }
    }

    /// Takes at most a millisecond of frames, of which the first is number `first`.
    pub(super) fn push(
        &mut self,
        registers: &Registers,
        first: u64,
        frames: &[Frame],
        state: &channel::State,
        pulses: &Pulses,
    ) {
        let input = pulses.select(match registers.get(Eccentricity.sync_mode()) {
            EccentricitySync::Tacho1 => &[FIRST],
            EccentricitySync::Tacho2 => &[SECOND],
            _ => &[FIRST, SECOND],
        });
        // What a failed sensor gave must not reach a reading after it has recovered.
        let input = input.filter(|_| state.is_measuring(registers, CH3));
        if core::mem::replace(&mut self.input, input) != input {
            self.tracker.reset();
            self.latest = None;
        }

        let mut codes = [0; MILLISECOND_FRAMES];
        for (code, frame) in codes.iter_mut().zip(frames) {
            *code = core::mem::replace(&mut self.held_code, frame[CH3.index()]);
        }
        // Before frame 0 there is nothing to hold.
        let (number, codes) =
            first.checked_sub(1).map_or((0, &codes[1..frames.len()]), |n| (n, &codes[..frames.len()]));
        if let (Some(input), Ok(config)) = (input, order::Config::new(SAMPLE_RATE_HZ as f32, TIMER_HZ)) {
            let config = config.with_single_turn_below_rpm(SINGLE_TURN_BELOW_RPM);
            let turns = pulses.input(input).turns();
            self.tracker.push_with(&config, number, codes, turns, |turn| self.waveform.take(turn, state));
        }
    }

    /// Ends a cycle: writes the orders, the gap and the speed, and gives the eccentricity.
    pub(super) fn measure(&mut self, registers: &mut Registers, gap: f32, pulses: &Pulses) -> f32 {
        // A reading every other cycle; on a slow shaft the last one stands meanwhile.
        self.has_waited ^= true;
        if !self.has_waited
            && let Some(orders) = self.tracker.poll_orders()
        {
            let orders = without_noise(&orders, registers.get(Eccentricity.line_power_min()));
            let counted = orders
                .map(|order, phasor| if order.is_whole() || order == Order::HALF { phasor } else { Phasor::ZERO });
            self.latest = Some((orders, counted.peak_to_peak()));
        }
        let latest = self.latest.filter(|(orders, _)| is_speed_allowed(registers, orders.speed_rpm()));
        let teeth = self.input.map_or(0, |input| pulses.input(input).teeth());
        self.publish_lines(registers, latest.as_ref().map(|(orders, _)| orders), teeth == 1);

        let first_order = latest.and_then(|(orders, _)| orders.get(Order::FIRST)).unwrap_or_default();
        let (first_codes, overall_codes) = (2.0 * first_order.amplitude(), latest.map_or(0.0, |(_, codes)| codes));
        let gap = self.gap.push(gap, usize::from(registers.get(Eccentricity.gap_averaging())) + 1);
        registers.set(CH3.extra1(), gap);
        registers.set(CH3.extra2(), latest.map_or(0.0, |(orders, _)| orders.speed_rpm()));
        registers.set(Eccentricity.order_adc(), adc_steps(first_codes));
        registers.set(Eccentricity.pp_adc(), adc_steps(overall_codes));
        registers.set(Eccentricity.tacho_used(), self.input.map_or(0, Tacho::number).into());
        registers.set(Eccentricity.teeth_used(), teeth);
        let carries_gap = registers.get(Eccentricity.analog_source()) != EccentricityOutput::Eccentricity;
        registers.set(Eccentricity.analog_source_used(), u16::from(carries_gap).into());

        match registers.get(Eccentricity.measure()) {
            EccentricityMeasure::FirstOrder => level(self.to_order_level, first_codes),
            _ => level(self.to_overall_level, overall_codes),
        }
    }

    /// Writes what goes with a finished capture. A host may read it as soon as the status says so.
    pub(super) fn publish_capture(&self, registers: &mut Registers) {
        if let Progress::Ready { speed_rpm, is_single_turn } = self.waveform.progress {
            registers.set(Capture.speed(), speed_rpm);
            registers.set(Capture.single_turn(), is_single_turn);
        }
    }

    fn publish_lines(&self, registers: &mut Registers, orders: Option<&Orders>, has_mark: bool) {
        let slope = registers.get(Eccentricity.phase_slope()) + registers.get(Eccentricity.sensor_phase_slope());
        for (order, line) in Order::all().zip(mk22::Line::all(Eccentricity)) {
            let phasor = orders.and_then(|orders| orders.get(order)).unwrap_or_default();
            let level = level(self.to_order_level, 2.0 * phasor.amplitude());
            let offset = if order == Order::FIRST { registers.get(Eccentricity.phase_offset()) } else { 0.0 };
            let phase = orders
                .filter(|_| has_mark && level > registers.get(Eccentricity.phase_threshold()).max(0.0))
                .map_or(0.0, |orders| phasor.delayed(offset - slope * orders.frequency_hz(order)).phase_deg());
            registers.set(line.level(), level);
            registers.set(line.phase(), phase);
        }
    }
}

fn without_noise(orders: &Orders, least_power: u16) -> Orders {
    let least_codes = libm::sqrtf(least_power.into()) / ADC_STEPS_PER_CODE;
    orders.map(|_, phasor| if phasor.amplitude() < least_codes { Phasor::ZERO } else { phasor })
}

fn is_speed_allowed(registers: &Registers, speed_rpm: f32) -> bool {
    let [least, most] = [Eccentricity.speed_min(), Eccentricity.speed_max()].map(|end| f32::from(registers.get(end)));
    SPEEDS_RPM.contains(&speed_rpm)
        && (!registers.get(Eccentricity.check_speed()) || (least..=most).contains(&speed_rpm))
}
