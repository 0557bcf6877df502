//! The work of one measuring cycle, in steps.

use core::borrow::BorrowMut;

use vibrobit_regs::mk32::{Channel, Faults, Mk32, Zone};

use super::level::{self, Levels};
use super::samples::{CYCLE, WINDOW};
use super::speed::Shaft;
use super::{Measuring, Memory, capture, legacy, virtuals};
use crate::vibrobit::model::behaviour::Behaviour;
use crate::vibrobit::model::shared::Shared;

#[derive(Clone, Copy, Debug)]
enum Step {
    Level(Channel),
    /// In peak-to-peak mode each zone takes two transforms of its own.
    Zone(Channel, Zone),
    Orders(Channel),
    Capture,
    Publish,
}

impl Step {
    const FIRST: Self = Self::Level(Channel::of::<1>());

    fn next(self) -> Option<Self> {
        Some(match self {
            Self::Level(channel) => Self::Zone(channel, Zone::of::<0>(channel)),
            Self::Zone(channel, zone) => {
                Zone::new(channel, zone.number() + 1).map_or(Self::Orders(channel), |zone| Self::Zone(channel, zone))
            }
            Self::Orders(channel) => Channel::new(channel.number() + 1).map_or(Self::Capture, Self::Level),
            Self::Capture => Self::Publish,
            Self::Publish => return None,
        })
    }
}

/// A cycle whose samples are in and whose results are not out yet.
#[derive(Debug)]
pub(super) struct Job {
    end: u64,
    step: Step,
    shaft: Option<Shaft>,
    levels: [Levels; Channel::COUNT],
}

impl Job {
    /// The frame after the cycle's last.
    pub(super) const fn end(&self) -> u64 {
        self.end
    }

    /// Starts again, since what has been computed was for other settings.
    pub(super) const fn rewind(&mut self) {
        self.step = Step::FIRST;
    }
}

impl<M: BorrowMut<Memory>> Measuring<M> {
    pub(super) fn begin_cycle(&mut self, shared: &Shared<Mk32>) {
        let end = self.memory.borrow().samples.count();
        let has_failed = |channel: Channel| self.channels[channel.index()].is_failed_speed_sensor();
        let shaft = self.tachos.end_cycle(&shared.registers, end, has_failed);
        self.job = Some(Job { end, step: Step::FIRST, shaft, levels: [Levels::NONE; _] });
    }

    /// Returns whether more steps follow.
    pub(super) fn step(&mut self, shared: &mut Shared<Mk32>) -> bool {
        let Some(job) = &mut self.job else { return false };
        let Memory { samples, trackers, scratch, captured } = self.memory.borrow_mut();
        let registers = &mut shared.registers;
        let input = |channel: Channel| level::Input {
            channel,
            mode: self.channels[channel.index()].mode(),
            window: samples.before(channel, job.end, WINDOW),
            shaft: job.shaft,
        };
        match job.step {
            Step::Level(channel) => job.levels[channel.index()] = input(channel).levels(registers, scratch),
            Step::Zone(channel, zone) => {
                if let Some(level) = input(channel).zone_peak_to_peak(registers, zone, scratch) {
                    job.levels[channel.index()].zones[zone.index()] = level;
                }
            }
            Step::Orders(channel) => {
                let (state, tracker) = (&mut self.channels[channel.index()], &mut trackers[channel.index()]);
                let (fresh, edges) = (samples.before(channel, job.end, CYCLE), self.tachos.turns(job.shaft));
                state.orders.track(registers, channel, state.mode(), tracker, job.shaft, fresh, edges);
            }
            Step::Capture => {
                let channel = registers.get(vibrobit_regs::mk32::Capture.status()).channel();
                capture::advance(registers, &self.channels[channel.index()], input(channel).window, scratch, captured);
            }
            Step::Publish => {}
        }
        if let Some(next) = job.step.next() {
            job.step = next;
        } else if let Some(job) = self.job.take() {
            self.publish(shared, &job);
        }
        self.job.is_some()
    }

    fn publish(&mut self, shared: &mut Shared<Mk32>, job: &Job) {
        shared.count_cycle();
        self.tachos.drop_turns_before(job.end);
        if !shared.has_lost_settings() {
            let registers = &mut shared.registers;
            let mut faults = self.tachos.publish(registers, job.shaft);
            faults |= if self.logic_input { Faults::INPUT_ACTIVE } else { Faults::INPUT_INACTIVE };
            let mut orders = [None; Channel::COUNT];
            for (channel, state) in Channel::all().zip(&mut self.channels) {
                faults |= state.publish(registers, channel, &job.levels[channel.index()]);
                orders[channel.index()] = state.publish_orders(registers, channel);
            }
            let virtuals = virtuals::publish(registers, &orders, &mut faults);
            registers.set(Mk32.faults(), faults);

            legacy::publish_values(registers, &job.levels, &orders, &virtuals);
            self.protection.step(registers);
            legacy::publish_status(registers);
            self.analogs.step(registers);
        }
        self.settle(shared);
    }
}
