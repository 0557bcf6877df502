//! From levels in ADC codes to a channel's results.

use core::f32::consts::SQRT_2;

use dsp_core::calibration::Line;
use dsp_core::detector::{SensorConfig, SensorTest};
use dsp_core::order::Order;
use vibrobit_regs::mk32::{Channel, ChannelMode, ChannelStatus, Faults, System, Tacho, Zone};

use super::level::Levels;
use super::orders::{self, OrderState, Reading};
use super::{ADC_STEPS_PER_CODE, Registers};
use crate::vibrobit::model::analog::{calibration_points, level, line};

/// A channel's mode and coefficients as of their last recalculation, and its detectors.
#[derive(Clone, Copy, Debug)]
pub(super) struct State {
    mode: Option<ChannelMode>,
    to_current: Line,
    to_dc_value: Line,
    to_level: Line,
    to_order_level: Line,
    sensor: SensorTest,
    pub(super) orders: OrderState,
}

impl State {
    const ZERO: Line = Line::new(0.0, 0.0);
    pub(super) const OFF: Self = Self {
        mode: None,
        to_current: Self::ZERO,
        to_dc_value: Self::ZERO,
        to_level: Self::ZERO,
        to_order_level: Self::ZERO,
        sensor: SensorTest::new(),
        orders: OrderState::NONE,
    };

    /// `None` while the channel is off.
    pub(super) const fn mode(&self) -> Option<ChannelMode> {
        self.mode
    }

    pub(super) fn is_failed_speed_sensor(&self) -> bool {
        self.mode == Some(ChannelMode::Speed) && self.sensor.is_out_of_range()
    }

    const fn scale(&self) -> (Option<ChannelMode>, [Line; 4]) {
        (self.mode, [self.to_current, self.to_dc_value, self.to_level, self.to_order_level])
    }

    /// Returns whether the channel's mode or scale has changed.
    pub(super) fn recalculate(&mut self, registers: &Registers, channel: Channel) -> bool {
        let before = self.scale();
        let mode = registers.get(channel.enabled()).then(|| registers.get(channel.mode()));
        if mode != self.mode {
            *self = Self { mode, ..Self::OFF };
        }
        let board = channel.calibration();
        let codes = |ends: [_; 2]| ends.map(|end| registers.get::<u32, _>(end) as f32 / ADC_STEPS_PER_CODE);
        let currents = [board.current_min(), board.current_max()].map(|end| registers.get(end));
        self.to_current = line(codes([board.dc_adc_min(), board.dc_adc_max()]), calibration_points(currents[1]));
        self.to_dc_value = line(currents, [channel.dc_min(), channel.dc_max()].map(|end| registers.get(end)));

        let (overall, first_order) = if mode == Some(ChannelMode::PeakToPeak) {
            ([board.pp_adc_min(), board.pp_adc_max()], [board.pp_order_adc_min(), board.pp_order_adc_max()])
        } else {
            ([board.rms_adc_min(), board.rms_adc_max()], [board.rms_order_adc_min(), board.rms_order_adc_max()])
        };
        let levels = calibration_points(registers.get(channel.ac_max()));
        (self.to_level, self.to_order_level) = (line(codes(overall), levels), line(codes(first_order), levels));
        before != self.scale()
    }

    /// The sensor current at an ADC code.
    pub(super) const fn current_ma(&self, code: f32) -> f32 {
        self.to_current.at(code)
    }

    /// A tone of `amplitude` codes in the unit of the main value; in milliamperes RMS if that is not an AC level.
    pub(super) fn tone_level(&self, amplitude: f32) -> f32 {
        let is_ac = matches!(self.mode, Some(ChannelMode::Rms | ChannelMode::PeakToPeak));
        // Without the line's offset, which would lift a spectrum's floor.
        self.measure(amplitude) * if is_ac { self.to_level } else { self.to_current }.slope()
    }

    /// What the channel's mode reads for a sine of `amplitude`.
    fn measure(&self, amplitude: f32) -> f32 {
        if self.mode == Some(ChannelMode::PeakToPeak) { 2.0 * amplitude } else { amplitude / SQRT_2 }
    }

    /// Tests the sensor, writes the channel's results, and gives its fault flag.
    pub(super) fn publish(&mut self, registers: &mut Registers, channel: Channel, levels: &Levels) -> Faults {
        let current = if self.mode.is_some() { self.current_ma(levels.mean) } else { 0.0 };
        if self.mode.is_some() {
            self.sensor.step(&sensor_config(registers, channel), current);
        }
        let is_sound = self.mode.is_some() && !self.sensor.is_out_of_range();
        let or_zero = |value: f32| if is_sound { value } else { 0.0 };

        let main_value = match self.mode {
            Some(ChannelMode::Dc) => Some(self.to_dc_value.at(current)),
            Some(ChannelMode::Speed) => Tacho::new(channel.number()).map(|tacho| registers.get(tacho.speed())),
            _ => levels.ac.map(|codes| level(self.to_level, codes)),
        };
        let measures_dc = self.mode == Some(ChannelMode::Dc) || registers.get(channel.measure_dc());
        registers.set(channel.sensor_current(), current);
        registers.set(channel.dc_value(), or_zero(if measures_dc { self.to_dc_value.at(current) } else { 0.0 }));
        registers.set(channel.main_value(), or_zero(main_value.unwrap_or(0.0)));
        for (zone, codes) in Zone::all(channel).zip(levels.zones) {
            registers.set(zone.value(), or_zero(level(self.to_level, codes)));
            registers.set(zone.adc(), steps(codes));
        }
        let ac_in = |mode| steps(levels.ac.filter(|_| self.mode == Some(mode)).unwrap_or(0.0));
        registers.set(channel.adc().dc(), steps(levels.mean));
        registers.set(channel.adc().rms(), ac_in(ChannelMode::Rms));
        registers.set(channel.adc().pp(), ac_in(ChannelMode::PeakToPeak));

        self.publish_status(registers, channel, main_value.is_some())
    }

    /// A channel without a value, be it for want of samples or of a mode that it has, counts as starting.
    pub(super) fn publish_status(&self, registers: &mut Registers, channel: Channel, has_value: bool) -> Faults {
        let Some(mode) = self.mode else {
            registers.set(channel.status(), ChannelStatus::empty());
            return Faults::empty();
        };
        let is_faulty = self.sensor.is_faulty() || !has_value;
        let mut status = ChannelStatus::of(mode) | ChannelStatus::ENABLED | self.orders.status();
        status.set(ChannelStatus::SENSOR_LOW, self.sensor.is_low());
        status.set(ChannelStatus::SENSOR_HIGH, self.sensor.is_high());
        status.set(ChannelStatus::STARTING, is_faulty && !self.sensor.is_out_of_range());
        status.set(ChannelStatus::MEASURES_DC, mode == ChannelMode::Dc || registers.get(channel.measure_dc()));
        registers.set(channel.status(), status);
        if is_faulty { channel.into() } else { Faults::empty() }
    }

    /// Writes the channel's orders and gives them, calibrated and with their phases corrected.
    pub(super) fn publish_orders(&mut self, registers: &mut Registers, channel: Channel) -> Option<Reading> {
        let raw = self.orders.conclude(registers, channel, !self.sensor.is_out_of_range());
        let first = raw.and_then(|raw| raw.orders.get(Order::FIRST)).unwrap_or_default();
        registers.set(channel.adc().order1(), steps(self.measure(first.amplitude())));

        let offset_deg = registers.get(channel.phase_offset());
        let reading = raw.map(|raw| {
            raw.map(|order, phasor| {
                let amplitude = phasor.amplitude();
                let gain =
                    if amplitude > 0.0 { level(self.to_order_level, self.measure(amplitude)) / amplitude } else { 0.0 };
                phasor.delayed(if order == Order::FIRST { offset_deg } else { 0.0 }) * gain
            })
        });
        let (levels, phases) = orders::tabulate(reading.as_ref(), registers.get(channel.phase_threshold()));
        registers.set(channel.order_levels(), levels);
        registers.set(channel.order_phases(), phases);
        reading
    }
}

fn steps(codes: f32) -> u32 {
    libm::roundf(codes * ADC_STEPS_PER_CODE) as u32
}

fn sensor_config(registers: &Registers, channel: Channel) -> SensorConfig {
    let limit = |check, level| registers.get::<bool, _>(check).then(|| registers.get::<f32, _>(level));
    SensorConfig::new(
        limit(channel.check_low(), channel.current_low()),
        limit(channel.check_high(), channel.current_high()),
    )
    .with_hysteresis(registers.get(channel.current_hysteresis()))
    .with_recovery_cycles(registers.get(System.sensor_recovery()))
}
