//! The comparator board (section 4.4.2): its switching levels, and the gap to a turning shaft.

use dsp_core::calibration::Line;
use vibrobit_regs::mk22::{AdaptiveMode, Channel, Comparator, ComparatorStatus};

use super::excursion::Span;
use super::pulses::Input;
use super::trigger::Trigger;
use super::{Registers, adc_steps, channel};
use crate::vibrobit::model::analog::line;

const LEAST_HYSTERESIS_UM: f32 = 5.0;
const MOST_TURNS: u16 = 100;
const DAC_MAX: f32 = 4095.0;
/// Without usable settings the levels are these parts of the top of the range: 2.75 and 3.25 mA of 5.
pub(super) const DEFAULT_LEVELS: [f32; 2] = [0.55, 0.65];

#[derive(Clone, Copy, Debug)]
pub(super) struct State {
    /// `Some` while the running gap is measured. The DAC has the scale of the ADC.
    levels: Option<[u16; 2]>,
    trigger: Trigger,
    /// `None` before the first whole pulse.
    pulse: Option<Span>,
    /// The sums of the lowest and of the highest codes of `pulses` pulses.
    totals: [u64; 2],
    pulses: u32,
    running_code: Option<f32>,
}

impl State {
    pub(super) const OFF: Self =
        Self { levels: None, trigger: Trigger::NEW, pulse: None, totals: [0; 2], pulses: 0, running_code: None };

    pub(super) fn push(&mut self, codes: impl Iterator<Item = u16>) {
        let Some(levels) = self.levels else { return };
        for code in codes {
            if self.trigger.push(code, levels) == Some(true)
                && let Some(pulse) = self.pulse.replace(Span::EMPTY)
            {
                self.totals[0] += u64::from(pulse.low);
                self.totals[1] += u64::from(pulse.high);
                self.pulses += 1;
            }
            if let Some(pulse) = &mut self.pulse {
                pulse.include(code);
            }
        }
    }

    /// Ends a cycle, and writes the levels for the next.
    pub(super) fn step(
        &mut self,
        registers: &mut Registers,
        (comparator, channel): (Comparator, Channel),
        state: &channel::State,
        input: &Input,
    ) {
        let currents_ma = [channel.calibration().current_min(), channel.calibration().current_max()];
        let currents_ma = currents_ma.map(|end| registers.get(end));
        let range = [comparator.gap_min(), comparator.gap_max()].map(|end| registers.get(end));
        let to_gap = line(currents_ma, range);
        let to_dac = line(range, currents_ma.map(|current_ma| state.code_at(current_ma)));

        let measures_running_gap = registers.get(comparator.measure_running_gap());
        let turns = registers.get(comparator.running_gap_turns()).clamp(1, MOST_TURNS);
        if !measures_running_gap || input.is_stopped() {
            *self = Self::OFF;
        } else if self.pulses >= u32::from(turns) * u32::from(input.teeth()) {
            let nearest = self.totals[usize::from(to_dac.slope() < 0.0)];
            self.running_code = Some(nearest as f32 / self.pulses as f32);
            (self.totals, self.pulses) = ([0; 2], 0);
        }
        let mean_gap = to_gap.at(registers.get(channel.sensor_current()));
        let running_gap = self.running_code.map(|code| to_gap.at(state.current_ma(code)));

        let mut status = ComparatorStatus::ACTIVE;
        let is_fast = input.speed_rpm().is_some_and(|rpm| rpm > registers.get(comparator.adaptive_speed_min()));
        let mode = registers.get(comparator.adaptive_mode());
        let followed_gap = match mode {
            AdaptiveMode::MeanGap if is_fast => Some(mean_gap),
            AdaptiveMode::RunningGap if is_fast => running_gap,
            _ => None,
        };
        let levels = levels(registers, comparator, followed_gap, &mut status).filter(|_| is_usable(to_dac));
        let [low, high] = levels.map_or_else(
            || DEFAULT_LEVELS.map(|part| state.code_at(part * currents_ma[1])),
            |[low, _, high]| [to_dac.at(low), to_dac.at(high)],
        );
        let [low_dac, high_dac] = [low, high].map(|code| libm::roundf(code).clamp(0.0, DAC_MAX) as u16);
        self.levels = measures_running_gap.then_some([low_dac.min(high_dac), low_dac.max(high_dac)]);

        status.set(ComparatorStatus::MEASURES_RUNNING_GAP, measures_running_gap);
        status.set(ComparatorStatus::STOPPED, input.is_stopped());
        status.set(ComparatorStatus::HAS_RUNNING_GAP, running_gap.is_some());
        status.set(ComparatorStatus::TOO_SLOW, mode != AdaptiveMode::Off && !is_fast);
        status.set(ComparatorStatus::BAD_SETTINGS, levels.is_none());
        let [low_level, middle_level, high_level] = levels.unwrap_or_default();
        for (register, value) in [
            (comparator.mean_gap(), mean_gap),
            (comparator.running_gap(), running_gap.unwrap_or(0.0)),
            (comparator.low_level(), low_level),
            (comparator.middle_level(), middle_level),
            (comparator.high_level(), high_level),
            (comparator.gap_offset(), to_gap.offset()),
            (comparator.gap_slope(), to_gap.slope()),
            (comparator.dac_offset(), to_dac.offset()),
            (comparator.dac_slope(), to_dac.slope()),
        ] {
            registers.set(register, value);
        }
        registers.set(comparator.status(), status);
        registers.set(comparator.low_dac(), low_dac);
        registers.set(comparator.high_dac(), high_dac);
        registers.set(comparator.running_gap_adc(), self.running_code.map_or(0, adc_steps).into());
    }
}

fn is_usable(to_dac: Line) -> bool {
    to_dac.slope().is_normal()
}

/// The lower, middle and upper level in micrometres, around `followed_gap` if they adapt.
fn levels(
    registers: &Registers,
    comparator: Comparator,
    followed_gap: Option<f32>,
    status: &mut ComparatorStatus,
) -> Option<[f32; 3]> {
    let get = |register| registers.get::<f32, _>(register);
    let mut middle = followed_gap.unwrap_or(get(comparator.initial_gap())) + get(comparator.offset());
    if followed_gap.is_some() && registers.get(comparator.limit_middle()) {
        let (least, most) = (get(comparator.middle_min()), get(comparator.middle_max()));
        status.set(ComparatorStatus::AT_LOWER_LIMIT, middle < least);
        status.set(ComparatorStatus::AT_UPPER_LIMIT, middle > most);
        middle = (least <= most).then(|| middle.clamp(least, most))?;
    }
    let half = get(comparator.hysteresis()).max(LEAST_HYSTERESIS_UM) / 2.0;
    let (mut low, mut high) = (middle - half, middle + half);
    if registers.get(comparator.limit_levels()) {
        let (one_end, other_end) = (get(comparator.gap_min()), get(comparator.gap_max()));
        (low, high) = (low.max(one_end.min(other_end)), high.min(one_end.max(other_end)));
    }
    (low < high && middle.is_finite()).then_some([low, middle, high])
}
