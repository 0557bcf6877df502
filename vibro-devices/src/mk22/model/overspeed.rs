//! The overspeed protection of channel 1 (section 4.4.4).

use dsp_core::calibration::MovingAverage;
use dsp_core::tacho::{self, Tachometer};
use vibrobit_regs::mk22::{CH1, System};
use vibrobit_regs::vibrobit::SetpointMode;

use super::{Registers, channel};
use crate::vibrobit::model::watch::Limit;

/// The setpoints, from the first, that it takes over, and the outputs that they drive.
pub(super) const SETPOINTS: usize = 2;
const SHORTEST_PERIOD_MS: usize = 5;
const LONGEST_PERIOD_MS: usize = 100;

/// The measuring period slides on by a millisecond at a time. Periods laid end to end would let an overspeed that
/// begins in the middle of one go unseen until the end of the next.
#[derive(Debug)]
pub(super) struct Overspeed {
    meter: Tachometer,
    period: MovingAverage<LONGEST_PERIOD_MS>,
}

impl Overspeed {
    pub(super) const fn new() -> Self {
        Self { meter: Tachometer::new(), period: MovingAverage::new() }
    }

    pub(super) fn handle_edge(&mut self, tick: u64, config: &tacho::Config) {
        self.meter.handle_edge(tick, config);
    }

    /// Ends a millisecond, and checks the setpoints of `channel`.
    pub(super) fn step(
        &mut self,
        registers: &Registers,
        tick: u64,
        config: &tacho::Config,
        channel: &mut channel::State,
    ) {
        let period_ms = usize::from(registers.get(System.overspeed_period())).max(SHORTEST_PERIOD_MS);
        let speed_rpm = self.period.push(self.meter.poll_speed(tick, config).rpm().unwrap_or(0.0), period_ms);
        let speed_rpm = channel.is_trusted(registers, CH1).then_some(speed_rpm);
        let setpoints = channel::limits(registers, CH1).into_iter().zip(&mut channel.watch.setpoints);
        for (limit, setpoint) in setpoints.take(SETPOINTS) {
            let mode = if limit.mode == SetpointMode::Off { limit.mode } else { SetpointMode::Above };
            Limit { mode, delay_cycles: 0, ..limit }.check(setpoint, speed_rpm);
        }
    }
}
