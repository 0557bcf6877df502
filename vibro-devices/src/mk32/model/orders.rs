//! A channel's orders, and the runout that is taken from them.

use dsp_core::order::{self, Order, Orders, Phasor, Tracker};
use vibrobit_regs::mk32::{Channel, ChannelMode, ChannelStatus, OrderMode, SyncMode, System, Tacho};

use super::samples::Stretch;
use super::speed::{Shaft, Turns};
use super::{Registers, SAMPLE_RATE_HZ, TIMER_HZ};

const SINGLE_TURN_BELOW_RPM: f32 = 60.0;

/// Orders 1/2 to 10.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reading {
    pub(super) orders: Orders,
    /// Whether the phases count from a mark on the shaft.
    pub(super) has_phases: bool,
}

impl Reading {
    pub(super) fn map(&self, change: impl FnMut(Order, Phasor) -> Phasor) -> Self {
        Self { orders: self.orders.map(change), ..*self }
    }

    /// From the RMS of a velocity in mm/s to the peak-to-peak of its displacement in µm.
    pub(super) fn integrated(&self) -> Self {
        use core::f32::consts::{SQRT_2, TAU};
        self.map(|order, phasor| {
            phasor.delayed(90.0) * (2.0 * SQRT_2 * 1000.0 / (TAU * self.orders.frequency_hz(order)))
        })
    }
}

/// Levels and phases as the registers hold them: zero where there is none.
pub(super) fn tabulate(reading: Option<&Reading>, phase_threshold: f32) -> ([f32; 20], [f32; 20]) {
    let (mut levels, mut phases) = ([0.0; 20], [0.0; 20]);
    let Some(reading) = reading else { return (levels, phases) };
    for ((order, level), phase) in Order::all().zip(&mut levels).zip(&mut phases) {
        let phasor = reading.orders.get(order).unwrap_or_default();
        *level = phasor.amplitude();
        if reading.has_phases && *level > phase_threshold.max(0.0) {
            *phase = phasor.phase_deg();
        }
    }
    (levels, phases)
}

/// What sets the angle of the shaft.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Reference {
    Pulses(Tacho),
    DefaultSpeed,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct OrderState {
    mode: OrderMode,
    reference: Option<Reference>,
    /// The frame after the last one that the tracker has had.
    tracked_until: u64,
    latest: Option<Reading>,
    /// The number of the tracker's first turn. It is odd on every channel, so that their half orders agree in sign.
    first_turn: u64,
    /// As seen from the mark of each tachometer.
    runouts: [Option<Orders>; Tacho::COUNT],
    is_at_slow_roll: bool,
}

impl OrderState {
    pub(super) const NONE: Self = Self {
        mode: OrderMode::Off,
        reference: None,
        tracked_until: 0,
        latest: None,
        first_turn: 1,
        runouts: [None; _],
        is_at_slow_roll: false,
    };

    pub(super) const fn forget_runout(&mut self) {
        self.runouts = [None; _];
    }

    /// Makes the tracker start afresh in the next cycle.
    pub(super) const fn forget_shaft(&mut self) {
        (self.latest, self.reference) = (None, None);
    }

    /// Gives the tracker a cycle's samples, and the edges that begin turns.
    #[allow(clippy::too_many_arguments, reason = "the buffers live apart from the state")]
    pub(super) fn track(
        &mut self,
        registers: &Registers,
        channel: Channel,
        channel_mode: Option<ChannelMode>,
        tracker: &mut Tracker,
        shaft: Option<Shaft>,
        fresh: Stretch<'_>,
        turns: Turns<'_>,
    ) {
        // A recalculation repeats a cycle's steps.
        let end = fresh.start + fresh.len() as u64;
        if core::mem::replace(&mut self.tracked_until, end) == end {
            return;
        }
        self.mode = match (channel_mode, registers.get(channel.order_mode())) {
            (Some(ChannelMode::PeakToPeak), OrderMode::LessRunout) => OrderMode::LessRunout,
            (Some(ChannelMode::Rms | ChannelMode::PeakToPeak), OrderMode::On | OrderMode::LessRunout) => OrderMode::On,
            _ => OrderMode::Off,
        };
        self.is_at_slow_roll = shaft.is_some_and(|shaft| shaft.has_mark && is_slow_roll(registers, shaft.speed_rpm));

        let reference = if self.mode == OrderMode::Off { None } else { reference(registers, channel, shaft) };
        if core::mem::replace(&mut self.reference, reference) != reference {
            tracker.reset();
            (self.latest, self.first_turn) = (None, turns.first | 1);
        }
        let (Some(reference), Ok(config)) = (reference, order::Config::new(SAMPLE_RATE_HZ as f32, TIMER_HZ)) else {
            return;
        };
        let mut config = config.with_single_turn_below_rpm(SINGLE_TURN_BELOW_RPM);
        if reference == Reference::DefaultSpeed {
            config = config.with_free_speed_rpm(60.0 * registers.get(channel.default_speed()));
        }
        let [older, newer] = fresh.parts;
        let turns = turns.ticks.get(self.first_turn.saturating_sub(turns.first) as usize..).unwrap_or_default();
        tracker.push(&config, fresh.start, older, turns);
        tracker.push(&config, fresh.start + older.len() as u64, newer, turns);
        // On a slow shaft a reading takes many cycles, and the last one stands meanwhile.
        if let Some(orders) = tracker.poll_orders() {
            // Before the runout is taken off, since that was learnt at another speed.
            let slope = registers.get(channel.calibration().phase_slope());
            let orders = orders.map(|order, phasor| phasor.delayed(-slope * orders.frequency_hz(order)));
            self.latest = Some(Reading { orders, has_phases: shaft.is_some_and(|shaft| shaft.has_mark) });
        }
    }

    /// The cycle's reading in ADC codes, less the runout.
    pub(super) fn conclude(
        &mut self,
        registers: &Registers,
        channel: Channel,
        is_sensor_sound: bool,
    ) -> Option<Reading> {
        if !is_sensor_sound {
            // What the tracker holds is spoilt too.
            self.forget_shaft();
        }
        let reading = self.latest?;
        let runout = match (self.mode, self.reference) {
            (OrderMode::LessRunout, Some(Reference::Pulses(tacho))) if reading.has_phases => {
                &mut self.runouts[tacho.index()]
            }
            _ => return Some(reading),
        };
        let is_trusted = !registers.get(channel.status()).contains(ChannelStatus::STARTING);
        if runout.is_none() && is_trusted && is_slow_roll(registers, reading.orders.speed_rpm()) {
            *runout = Some(reading.orders);
        }
        let orders = runout.and_then(|runout| reading.orders.without_runout(&runout));
        Some(Reading { orders: orders.unwrap_or(reading.orders), ..reading })
    }

    pub(super) fn status(&self) -> ChannelStatus {
        let is_learnt = match self.reference {
            Some(Reference::Pulses(tacho)) => self.runouts[tacho.index()].is_some(),
            Some(Reference::DefaultSpeed) => false,
            None => self.runouts.iter().any(Option::is_some),
        };
        let runout = match (is_learnt, self.is_at_slow_roll) {
            (true, _) => ChannelStatus::RUNOUT_LEARNT,
            (false, true) => ChannelStatus::RUNOUT_LEARNING,
            (false, false) => ChannelStatus::RUNOUT_AWAITED,
        };
        match self.mode {
            OrderMode::On => ChannelStatus::MEASURES_ORDERS,
            OrderMode::LessRunout => ChannelStatus::MEASURES_ORDERS | runout,
            _ => ChannelStatus::empty(),
        }
    }
}

fn reference(registers: &Registers, channel: Channel, shaft: Option<Shaft>) -> Option<Reference> {
    let Some(shaft) = shaft else {
        let runs_free =
            registers.get(System.sync_mode()) != SyncMode::Off && registers.get(channel.default_speed()) > 0.0;
        return runs_free.then_some(Reference::DefaultSpeed);
    };
    let (lowest, highest) = (registers.get(channel.order_speed_min()), registers.get(channel.order_speed_max()));
    // After a cold start both limits are 0, which is taken for no limit.
    (shaft.speed_rpm >= lowest && (highest == 0.0 || shaft.speed_rpm <= highest))
        .then_some(Reference::Pulses(shaft.tacho))
}

fn is_slow_roll(registers: &Registers, speed_rpm: f32) -> bool {
    let (lowest, highest) = (registers.get(System.runout_speed_min()), registers.get(System.runout_speed_max()));
    lowest < highest && (lowest..=highest).contains(&speed_rpm)
}
