//! One channel, from the mean of its samples to its setpoints, with its current output and its test signal.

use core::time::Duration;

use dsp_core::calibration::Line;
use dsp_core::detector::SensorConfig;
use vibrobit_regs::mk11::{
    Analog, CH1, Channel, ChannelStatus, Linearization, Mk11, Point, Setpoint, System, TestMode,
};
use vibrobit_regs::vibrobit::DacType;

use super::{ADC_STEPS_PER_CODE, CYCLE, Registers, has_run_out};
use crate::vibrobit::model::analog::{CurrentOutput, line};
use crate::vibrobit::model::watch::{Limit, SETPOINTS, Watch, linearize};

const DAC_MAX: u16 = 4095;
/// How many presses of a button take the test signal across its range. The manual gives no step.
const TEST_STEPS: f32 = 240.0;

/// The test signal while test mode lasts.
#[derive(Clone, Copy, Debug)]
struct Test {
    current_ma: f32,
    unchanged: Duration,
}

/// A channel's coefficients as of their last recalculation, and its detectors.
#[derive(Clone, Debug)]
pub(super) struct State {
    to_current: Line,
    to_value: Line,
    output: CurrentOutput,
    generator: CurrentOutput,
    pub(super) watch: Watch,
    lacks_value: bool,
    output_code: u16,
    test: Option<Test>,
    pub(super) calibrates_output: bool,
    pub(super) calibrates_generator: bool,
}

impl State {
    pub(super) const OFF: Self = Self {
        to_current: Line::new(0.0, 0.0),
        to_value: Line::new(0.0, 0.0),
        output: CurrentOutput::OFF,
        generator: CurrentOutput::OFF,
        watch: Watch::NEW,
        lacks_value: false,
        output_code: 0,
        test: None,
        calibrates_output: false,
        calibrates_generator: false,
    };

    /// It also ends the test and calibration modes, for which table 27 has no command.
    pub(super) fn recalculate(&mut self, registers: &Registers, channel: Channel) {
        let floats = |ends: [_; 2]| ends.map(|end| registers.get::<f32, _>(end));
        let codes = |ends: [_; 2]| ends.map(|end| registers.get::<u16, _>(end));
        let (board, output, test) = (channel.calibration(), channel.analog(), channel.test());

        let calibrated_ma = floats([board.low_point(), board.current_max()]);
        let range = floats([channel.dc_min(), channel.dc_max()]);
        let adc_codes = codes([board.dc_adc_min(), board.dc_adc_max()]).map(|end| f32::from(end) / ADC_STEPS_PER_CODE);
        let lines = (line(adc_codes, calibrated_ma), line(floats([board.current_min(), board.current_max()]), range));
        if lines != (self.to_current, self.to_value) {
            self.watch.forget_values();
        }
        (self.to_current, self.to_value) = lines;

        let output_range = floats([output.value_min(), output.value_max()]);
        self.output = CurrentOutput::new(
            if output_range == [0.0; 2] { range } else { output_range },
            floats([output.current_min(), output.current_max()]),
            floats([output.low_point(), output.current_max()]),
            codes([output.dac_min(), output.dac_max()]),
        );
        self.generator =
            CurrentOutput::new(calibrated_ma, calibrated_ma, calibrated_ma, codes([test.dac_min(), test.dac_max()]));
        (self.calibrates_output, self.calibrates_generator) = (false, false);
        self.end_test();
    }

    /// Takes a cycle's mean ADC code and writes the channel's results.
    pub(super) fn step(&mut self, registers: &mut Registers, channel: Channel, mean: f32) {
        let current_ma = self.to_current.at(mean);
        let is_faulty = self.watch.sensor.step(&sensor_config(registers, channel), current_ma);
        let ignores_faults = registers.get(channel.measure_on_fault());

        let measured = match registers.get(Linearization.points()) {
            points @ 1.. if channel == CH1 => {
                let point = |point: Point| (registers.get(point.current()), registers.get(point.value()));
                linearize(Point::all(Linearization).take(points.into()).map(point), current_ma)
            }
            _ => Some(self.to_value.at(current_ma)),
        };
        self.lacks_value = measured.is_none();
        let measured = measured.filter(|_| ignores_faults || !self.watch.sensor.is_out_of_range());
        let value = self.watch.smooth(measured, registers.get(channel.averaging()).into());

        let checked = measured.map(|_| value).filter(|_| ignores_faults || !is_faulty);
        for (limit, setpoint) in limits(registers, channel).into_iter().zip(&mut self.watch.setpoints) {
            limit.check(setpoint, checked);
        }
        self.output_code = if is_faulty || self.lacks_value { 0 } else { self.output.code_for_value(value) };

        if let Some(test) = &mut self.test {
            test.unchanged = test.unchanged.saturating_add(CYCLE);
            if has_run_out(test.unchanged, registers.get(System.test_time())) {
                self.end_test();
            }
        }

        registers.set(channel.main_value(), value);
        registers.set(channel.sensor_current(), current_ma);
        registers.set(channel.adc().dc(), libm::roundf(mean * ADC_STEPS_PER_CODE) as u16);
    }

    pub(super) fn status(&self) -> ChannelStatus {
        let mut status = ChannelStatus::from_bits_retain(self.watch.status_bits());
        status.set(ChannelStatus::SENSOR_LOW, self.watch.sensor.is_low());
        status.set(ChannelStatus::SENSOR_HIGH, self.watch.sensor.is_high());
        status.set(ChannelStatus::TESTING, self.is_testing());
        status.set(ChannelStatus::FAULT, self.watch.sensor.is_faulty() || self.lacks_value);
        status
    }

    pub(super) fn dac_code(&self, registers: &Registers, output: Analog) -> u16 {
        match (registers.get(Mk11.dac_type()), self.calibrates_output) {
            (DacType::None, _) => 0,
            (_, true) => registers.get(output.direct_dac()).min(DAC_MAX),
            (_, false) => self.output_code,
        }
    }

    pub(super) const fn is_testing(&self) -> bool {
        self.test.is_some()
    }

    pub(super) fn start_test(&mut self, registers: &mut Registers, channel: Channel) {
        let current_ma = registers.get(channel.test().start_current());
        registers.set(channel.test().current(), current_ma);
        self.test = Some(Test { current_ma, unchanged: Duration::ZERO });
        self.watch.forget_values();
    }

    pub(super) fn end_test(&mut self) {
        if self.test.take().is_some() {
            self.watch.forget_values();
        }
    }

    pub(super) fn nudge_test_signal(&mut self, registers: &mut Registers, channel: Channel, up: bool) {
        let signal = channel.test();
        let step_ma = (registers.get(signal.current_max()) - registers.get(signal.current_min())) / TEST_STEPS;
        registers.update(signal.current(), |current_ma| *current_ma += if up { step_ma } else { -step_ma });
        self.follow_test_register(registers, channel);
    }

    /// Takes a new test current from its register, as far as the settings allow, and writes back what applies.
    pub(super) fn follow_test_register(&mut self, registers: &mut Registers, channel: Channel) {
        let signal = channel.test();
        let wanted_ma = registers.get(signal.current());
        // Unlike `clamp`, this takes any limits, and turns a NaN into the lowest.
        let mut current_ma =
            wanted_ma.max(registers.get(signal.current_min())).min(registers.get(signal.current_max()));
        if let Some(test) = &mut self.test {
            if wanted_ma != test.current_ma && registers.get(signal.mode()) == TestMode::Adjustable {
                *test = Test { current_ma, unchanged: Duration::ZERO };
            }
            current_ma = test.current_ma;
        }
        registers.set(signal.current(), current_ma);
    }

    pub(super) fn test_dac_code(&self, registers: &Registers, channel: Channel) -> u16 {
        if self.calibrates_generator {
            registers.get(channel.test().direct_dac()).min(DAC_MAX)
        } else {
            self.test.map_or(0, |test| self.generator.code_for_current(test.current_ma))
        }
    }
}

pub(super) fn may_test(registers: &Registers, channel: Channel) -> bool {
    matches!(registers.get(channel.test().mode()), TestMode::Fixed | TestMode::Adjustable)
}

pub(super) fn limits(registers: &Registers, channel: Channel) -> [Limit; SETPOINTS] {
    [Setpoint::of::<1>, Setpoint::of::<2>, Setpoint::of::<3>, Setpoint::of::<4>].map(|of| Limit {
        mode: registers.get(of(channel).mode()),
        level: registers.get(of(channel).level()),
        hysteresis: registers.get(channel.setpoint_hysteresis()),
        delay_cycles: registers.get(channel.setpoint_delay()).into(),
    })
}

fn sensor_config(registers: &Registers, channel: Channel) -> SensorConfig {
    let low = registers.get(channel.check_low()).then(|| registers.get(channel.current_low()));
    let high = registers.get(channel.check_high()).then(|| registers.get(channel.current_high()));
    SensorConfig::new(low, high)
        .with_hysteresis(registers.get(channel.current_hysteresis()))
        .with_recovery_cycles(registers.get(System.sensor_recovery()).into())
}
