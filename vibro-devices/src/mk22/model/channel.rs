//! What every channel does with its value, whatever its mode (section 4.3).

use dsp_core::calibration::Line;
use dsp_core::detector::{SensorConfig, Stability, StabilityConfig};
use vibrobit_regs::mk22::{
    Ch1, Ch1Mode, Ch2, Ch2Mode, Ch3, Ch3Mode, Ch4, Ch4Mode, Channel, ChannelStatus, Setpoint, System,
};

use super::excursion::{Excursion, Sums};
use super::{ADC_STEPS_PER_CODE, Registers, adc_steps, overspeed};
use crate::vibrobit::model::analog::{calibration_points, line};
use crate::vibrobit::model::watch::{Limit, SETPOINTS, Watch};

/// Table 24, for any channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Function {
    Off,
    Dc,
    Speed,
    Overspeed,
    TripPin,
    PeakToPeak,
    Eccentricity,
    Linearized,
    Formula,
    Angle,
    /// A code that the channel does not have. It is faulty, not DC: its value would be in the wrong unit.
    Unknown,
}

impl Function {
    pub(super) fn of(registers: &Registers, channel: Channel) -> Self {
        let modes = (
            registers.get(Ch1.mode()),
            registers.get(Ch2.mode()),
            registers.get(Ch3.mode()),
            registers.get(Ch4.mode()),
        );
        match (channel.number(), modes) {
            _ if !registers.get(channel.enabled()) => Self::Off,
            (1, (Ch1Mode::Dc, ..)) | (2, (_, Ch2Mode::Dc, ..)) | (3, (.., Ch3Mode::Dc, _)) | (4, (.., Ch4Mode::Dc)) => {
                Self::Dc
            }
            (1, (Ch1Mode::Speed, ..)) | (2, (_, Ch2Mode::Speed, ..)) => Self::Speed,
            (1, (Ch1Mode::TripPin, ..)) | (2, (_, Ch2Mode::TripPin, ..)) => Self::TripPin,
            (1, (Ch1Mode::Overspeed, ..)) => Self::Overspeed,
            (3, (.., Ch3Mode::Eccentricity, _)) => Self::Eccentricity,
            (4, (.., Ch4Mode::Linearized)) => Self::Linearized,
            (4, (.., Ch4Mode::Formula)) => Self::Formula,
            (4, (.., Ch4Mode::Angle)) => Self::Angle,
            (1, (Ch1Mode::PeakToPeak, ..))
            | (2, (_, Ch2Mode::PeakToPeak, ..))
            | (3, (.., Ch3Mode::PeakToPeak, _))
            | (4, (.., Ch4Mode::PeakToPeak)) => Self::PeakToPeak,
            _ => Self::Unknown,
        }
    }

    pub(super) const fn is_speed(self) -> bool {
        matches!(self, Self::Speed | Self::Overspeed)
    }
}

/// What a channel's function gives in a cycle.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outcome {
    /// Without one the channel reads 0 and is faulty.
    pub(super) value: Option<f32>,
    pub(super) flags: ChannelStatus,
    pub(super) checks_setpoints: bool,
}

impl From<Option<f32>> for Outcome {
    fn from(value: Option<f32>) -> Self {
        Self { value, flags: ChannelStatus::empty(), checks_setpoints: true }
    }
}

/// A channel's function and coefficients as of their last recalculation, and its detectors.
#[derive(Clone, Debug)]
pub(super) struct State {
    pub(super) function: Function,
    to_current: Line,
    to_code: Line,
    to_value: Line,
    pub(super) watch: Watch,
    pub(super) excursion: Excursion,
    stability: Stability,
    /// Since the channel came on.
    cycles: u32,
    extremes: Option<[f32; 2]>,
    /// The part of the status that the last cycle decided.
    flags: ChannelStatus,
}

impl State {
    const ZERO: Line = Line::new(0.0, 0.0);
    pub(super) const OFF: Self = Self {
        function: Function::Off,
        to_current: Self::ZERO,
        to_code: Self::ZERO,
        to_value: Self::ZERO,
        watch: Watch::NEW,
        excursion: Excursion::NONE,
        stability: Stability::new(),
        cycles: 0,
        extremes: None,
        flags: ChannelStatus::FAULT,
    };

    /// Returns whether the channel's scale has changed.
    pub(super) fn recalculate(&mut self, registers: &Registers, channel: Channel) -> bool {
        let before = (self.to_current, self.to_value);
        let board = channel.calibration();
        let codes =
            [board.dc_adc_min(), board.dc_adc_max()].map(|end| f32::from(registers.get(end)) / ADC_STEPS_PER_CODE);
        let currents_ma = [board.current_min(), board.current_max()].map(|end| registers.get(end));
        self.to_current = line(codes, calibration_points(currents_ma[1]));
        self.to_code = line(calibration_points(currents_ma[1]), codes);
        self.to_value = line(currents_ma, [channel.dc_min(), channel.dc_max()].map(|end| registers.get(end)));
        before != (self.to_current, self.to_value)
    }

    /// Forgets the values so far, which were in another scale.
    pub(super) fn forget_values(&mut self) {
        self.watch.forget_values();
        self.stability.reset();
        self.reset_extremes();
    }

    pub(super) const fn current_ma(&self, code: f32) -> f32 {
        self.to_current.at(code)
    }

    pub(super) const fn code_at(&self, current_ma: f32) -> f32 {
        self.to_code.at(current_ma)
    }

    pub(super) const fn dc_value(&self, current_ma: f32) -> f32 {
        self.to_value.at(current_ma)
    }

    /// What one code adds to an amplitude.
    pub(super) const fn per_code(&self) -> f32 {
        (self.to_current.slope() * self.to_value.slope()).abs()
    }

    /// Whether the sensor test lets the channel have a value.
    pub(super) fn is_measuring(&self, registers: &Registers, channel: Channel) -> bool {
        !self.watch.sensor.is_out_of_range() || registers.get(channel.measure_on_fault())
    }

    /// Whether the sensor test lets that value be compared with the setpoints.
    pub(super) fn is_trusted(&self, registers: &Registers, channel: Channel) -> bool {
        let has_started = self.cycles > registers.get(System.sensor_recovery()).into();
        !self.watch.sensor.is_faulty() || has_started && registers.get(channel.measure_on_fault())
    }

    pub(super) const fn reset_extremes(&mut self) {
        self.extremes = None;
    }

    /// Takes a cycle's samples: writes the sensor current, and tests it.
    pub(super) fn take_sums(&mut self, registers: &mut Registers, channel: Channel, sums: Sums) {
        let current_ma = self.current_ma(sums.mean());
        registers.set(channel.adc().dc(), adc_steps(sums.mean()));
        registers.set(channel.sensor_current(), current_ma);

        let low = registers.get(channel.check_low()).then(|| registers.get(channel.current_low()));
        let high = registers.get(channel.check_high()).then(|| registers.get(channel.current_high()));
        let config = SensorConfig::new(low, high)
            .with_hysteresis(registers.get(channel.current_hysteresis()))
            .with_recovery_cycles(registers.get(System.sensor_recovery()));
        let was_measuring = self.is_measuring(registers, channel);
        self.watch.sensor.step(&config, current_ma);
        self.cycles = self.cycles.saturating_add(1);

        // The cycle in which a sensor comes back holds the step from its dead level, which is no vibration.
        if was_measuring && self.is_measuring(registers, channel) {
            self.excursion.push(registers, channel, sums);
        } else {
            self.excursion = Excursion::NONE;
        }
    }

    /// Averages, checks and writes what the function gave.
    pub(super) fn conclude(&mut self, registers: &mut Registers, channel: Channel, outcome: Outcome) {
        let measured = outcome.value.filter(|_| self.is_measuring(registers, channel));
        // The mean of 354 and 0 degrees is no angle.
        let averaging = if self.function == Function::Angle { 0 } else { registers.get(channel.averaging()) };
        let value = self.watch.smooth(measured, averaging);
        let trusted = measured.map(|_| value).filter(|_| self.is_trusted(registers, channel));

        let fast = if self.function == Function::Overspeed { overspeed::SETPOINTS } else { 0 };
        for (limit, setpoint) in limits(registers, channel).into_iter().zip(&mut self.watch.setpoints).skip(fast) {
            limit.check(setpoint, trusted.filter(|_| outcome.checks_setpoints));
        }
        if let Some(value) = trusted {
            let [least, most] = self.extremes.unwrap_or([value; 2]);
            self.extremes = Some([least.min(value), most.max(value)]);
        }

        self.flags = outcome.flags | self.step_stability(registers, channel, trusted);
        self.flags.set(ChannelStatus::FAULT, trusted.is_none());
        let [least, most] = self.extremes.unwrap_or_default();
        registers.set(channel.main_value(), value);
        registers.set(channel.min_value(), least);
        registers.set(channel.max_value(), most);
    }

    fn step_stability(&mut self, registers: &Registers, channel: Channel, value: Option<f32>) -> ChannelStatus {
        let Some(value) = value.filter(|_| registers.get(channel.check_stability())) else {
            self.stability.reset();
            return ChannelStatus::empty();
        };
        let config = StabilityConfig::new(registers.get(channel.stable_band()))
            .with_settle_cycles(registers.get(channel.stable_time()))
            .with_unsettle_cycles(registers.get(channel.unstable_time()));
        if self.stability.step(&config, value) { ChannelStatus::STABLE } else { ChannelStatus::UNSTABLE }
    }

    pub(super) fn status(&self) -> ChannelStatus {
        if self.function == Function::Off {
            return ChannelStatus::OFF;
        }
        let mut status = self.flags | ChannelStatus::from_bits_retain(self.watch.status_bits().into());
        status.set(ChannelStatus::SENSOR_LOW, self.watch.sensor.is_low());
        status.set(ChannelStatus::SENSOR_HIGH, self.watch.sensor.is_high());
        status
    }
}

pub(super) fn limits(registers: &Registers, channel: Channel) -> [Limit; SETPOINTS] {
    [Setpoint::of::<1>, Setpoint::of::<2>, Setpoint::of::<3>, Setpoint::of::<4>].map(|of| Limit {
        mode: registers.get(of(channel).mode()),
        level: registers.get(of(channel).level()),
        hysteresis: registers.get(of(channel).hysteresis()),
        delay_cycles: registers.get(channel.setpoint_delay()),
    })
}
