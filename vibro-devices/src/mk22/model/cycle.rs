//! What happens with every frame, every millisecond and every cycle.

use logic_vm::formula;
use vibrobit_regs::mk22::{
    Board, CH1, CH2, CH3, CH4, Channel, ChannelStatus, Comparator, Formula, Linearization, Mk22, Pin, Point, Tacho,
};

use super::channel::{Function, Outcome};
use super::excursion::Sums;
use super::pulses::FIRST;
use super::{CYCLE, CYCLE_FRAMES, Frame, MILLISECOND_FRAMES, Measuring, Registers, TICKS_PER_FRAME};
use crate::vibrobit::model::behaviour::Behaviour;
use crate::vibrobit::model::shared::Shared;
use crate::vibrobit::model::watch::linearize;

impl Measuring {
    /// Takes frames that do not run past the end of a millisecond.
    pub(super) fn take_frames(&mut self, shared: &mut Shared<Mk22>, frames: &[Frame]) {
        for (index, sums) in self.sums.iter_mut().enumerate() {
            if self.channels[index].function != Function::Off {
                for frame in frames {
                    sums.push(frame[index]);
                }
            }
        }
        for (index, comparator) in self.comparators.iter_mut().enumerate() {
            comparator.push(frames.iter().map(|frame| frame[index]));
        }
        if self.function(CH3) == Function::Eccentricity {
            self.eccentricity.push(&shared.registers, self.frames, frames, &self.channels[CH3.index()], &self.pulses);
        }
        self.angle.push(self.frames, frames, &self.pulses);
        self.frames += frames.len() as u64;
        self.pulses.drop_turns_before(self.tick() - TICKS_PER_FRAME);

        if self.function(CH1) == Function::Overspeed && self.frames.is_multiple_of(MILLISECOND_FRAMES as u64) {
            let (registers, config) = (&mut shared.registers, self.pulses.input(FIRST).config());
            self.overspeed.step(registers, self.tick(), config, &mut self.channels[CH1.index()]);
            registers.set(CH1.status(), self.channels[CH1.index()].status());
            self.take_over_outputs(registers);
        }
        if self.frames.is_multiple_of(CYCLE_FRAMES) {
            self.end_cycle(shared);
        }
    }

    const fn tick(&self) -> u64 {
        self.frames * TICKS_PER_FRAME
    }

    fn end_cycle(&mut self, shared: &mut Shared<Mk22>) {
        let sums = core::mem::replace(&mut self.sums, [Sums::EMPTY; _]);
        shared.count_cycle();
        if !shared.has_lost_settings() {
            let registers = &mut shared.registers;
            let channels_on = self.channels_on();
            let channels = Channel::all().filter(|channel| channels_on[channel.index()]);
            self.pulses.end_cycle(registers, self.tick());
            for channel in channels.clone() {
                self.channels[channel.index()].take_sums(registers, channel, sums[channel.index()]);
            }
            // In order, so that the formula of channel 4 has this cycle's values of the others.
            for channel in channels {
                let outcome = self.measure(registers, channel);
                self.channels[channel.index()].conclude(registers, channel, outcome);
            }
            self.step_comparators(registers);
            self.menu.count_cycle(CYCLE, &channels_on);

            // The current outputs read the status.
            self.publish_status(shared);
            self.analogs.step(&mut shared.registers);
        }
        self.settle(shared);
    }

    pub(super) fn step_comparators(&mut self, registers: &mut Registers) {
        for ((comparator, tacho), channel) in Comparator::all().zip(Tacho::all()).zip(Channel::all()) {
            let state = &self.channels[channel.index()];
            if state.function.is_speed() && registers.get(Mk22.board()) == Board::Comparators {
                self.comparators[comparator.index()].step(
                    registers,
                    (comparator, channel),
                    state,
                    self.pulses.input(tacho),
                );
            }
        }
    }

    fn measure(&mut self, registers: &mut Registers, channel: Channel) -> Outcome {
        let state = &self.channels[channel.index()];
        let (current_ma, is_measuring) =
            (registers.get(channel.sensor_current()), state.is_measuring(registers, channel));
        let value = match (state.function, Tacho::new(channel.number()).zip(Pin::new(channel.number()))) {
            (Function::Dc, _) => Some(state.dc_value(current_ma)),
            (Function::Speed | Function::Overspeed, Some((tacho, _))) => {
                let input = self.pulses.input(tacho);
                let held = if is_measuring { ChannelStatus::empty() } else { ChannelStatus::SPEED_RESET };
                let checks_setpoints = !input.is_stopped() || registers.get(tacho.check_when_stopped());
                return Outcome { value: Some(input.reading_rpm()), flags: input.status() | held, checks_setpoints };
            }
            (Function::TripPin, Some((_, pin))) => {
                self.pins[pin.index()].measure(registers, (pin, channel), state, &self.pulses)
            }
            (Function::PeakToPeak, _) => {
                Some(state.excursion.peak_to_peak(state.per_code(), registers.get(channel.pp_noise()).into()))
            }
            (Function::Eccentricity, _) => {
                let gap = if is_measuring { state.dc_value(current_ma) } else { 0.0 };
                let value = self.eccentricity.measure(registers, gap, &self.pulses);
                return Outcome { flags: ChannelStatus::USES_PULSES, ..Some(value).into() };
            }
            (Function::Linearized, _) => {
                let points = Point::all(Linearization).take(registers.get(Linearization.points()).into());
                linearize(
                    points.map(|point| (registers.get(point.current()), registers.get(point.value()))),
                    current_ma,
                )
            }
            (Function::Formula, _) => return self.run_formula(registers),
            (Function::Angle, _) => self.angle.measure(registers, self.tick(), is_measuring, &self.pulses),
            _ => None,
        };
        value.into()
    }

    fn run_formula(&self, registers: &Registers) -> Outcome {
        let is_faulty = |channel: Channel| match &self.channels[channel.index()] {
            // Its own flag would keep itself set.
            state if channel == CH4 => state.watch.sensor.is_faulty(),
            state => state.status().intersects(ChannelStatus::FAULT | ChannelStatus::OFF),
        };
        if Channel::all().any(|channel| registers.get(channel.fault_stops_formula()) && is_faulty(channel)) {
            return None.into();
        }
        let inputs = formula::Inputs::new(
            [CH1, CH2, CH3].map(|channel| registers.get(channel.main_value())),
            [CH1, CH2, CH3, CH4].map(|channel| registers.get(channel.sensor_current())),
            registers.get(Formula.constants()),
        );
        match formula::run(&registers.get(Formula.program()), &inputs) {
            Ok(value) => Some(value).into(),
            Err(_) => Outcome { flags: ChannelStatus::NO_RESULT, ..None.into() },
        }
    }
}
