//! The two tachometers, and which of them the channels follow.

use dsp_core::detector::{Stability, StabilityConfig};
use dsp_core::tacho::{self, Tachometer};
use vibrobit_regs::mk32::{Channel, Faults, RepeatPulses, SyncMode, System, Tacho, TachoStatus};
use vibrobit_regs::vibrobit::Edge;

use super::{Registers, SAMPLE_RATE_HZ, TIMER_HZ};

/// The manual's floor for `stop_speed`.
const LOWEST_SPEED_RPM: f32 = 0.9;
/// Three quarters of a second, the longest that a cycle's turns are kept, at 15,000 rpm.
const MAX_TURNS: usize = 192;
/// After a wire breaks, a tachometer reads ever slower for up to a minute before it says "stopped". The channels give
/// it up after this many turns without a pulse, so that no stale order stands meanwhile.
const MISSED_TURNS: u64 = 3;

/// The shaft in one cycle, as the synchronizing tachometer sees it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shaft {
    pub(super) tacho: Tacho,
    pub(super) speed_rpm: f32,
    /// One pulse a turn, and not a gear.
    pub(super) has_mark: bool,
}

/// The ticks at which a cycle's turns begin, and the number of the first since the tachometer's restart.
#[derive(Clone, Copy, Debug)]
pub(super) struct Turns<'a> {
    pub(super) first: u64,
    pub(super) ticks: &'a [u64],
}

/// A tachometer's registers as of its last restart.
#[derive(Clone, Copy, Debug)]
struct Settings {
    config: tacho::Config,
    teeth: u16,
    edge: Edge,
    repeated_edge: Option<Edge>,
    stability: Option<StabilityConfig>,
}

impl Settings {
    fn read(registers: &Registers, tacho: Tacho) -> Self {
        let teeth = registers.get(tacho.teeth()).max(1);
        let stop_speed_rpm = registers.get(tacho.stop_speed()).max(LOWEST_SPEED_RPM);
        Self {
            config: tacho::Config::new(TIMER_HZ).with_teeth(teeth).with_min_speed_rpm(stop_speed_rpm),
            teeth,
            edge: if registers.get(tacho.edge()) == Edge::Leading { Edge::Leading } else { Edge::Trailing },
            repeated_edge: match (teeth, registers.get(tacho.repeat_pulses())) {
                (1, RepeatPulses::Leading) => Some(Edge::Leading),
                (1, RepeatPulses::Trailing) => Some(Edge::Trailing),
                _ => None,
            },
            stability: registers.get(tacho.check_stability()).then(|| {
                StabilityConfig::new(registers.get(tacho.stable_band()))
                    .with_settle_cycles(registers.get(tacho.stable_time()))
            }),
        }
    }
}

#[derive(Debug)]
struct Input {
    /// `None` while it is off.
    settings: Option<Settings>,
    meter: Tachometer,
    stability: Stability,
    speed_rpm: Option<f32>,
    highest_rpm: f32,
    teeth_to_turn: u16,
    last_turn: Option<u64>,
    /// The tick by which the next turn must have begun.
    deadline: u64,
    /// The ticks at which turns began.
    turns: heapless::Vec<u64, MAX_TURNS>,
    /// How many turns came before those.
    dropped_turns: u64,
    is_overdue: bool,
}

impl Input {
    const fn new(settings: Option<Settings>) -> Self {
        Self {
            settings,
            meter: Tachometer::new(),
            stability: Stability::new(),
            speed_rpm: None,
            highest_rpm: 0.0,
            teeth_to_turn: 0,
            last_turn: None,
            deadline: u64::MAX,
            turns: heapless::Vec::new(),
            dropped_turns: 0,
            is_overdue: false,
        }
    }

    fn end_cycle(&mut self, tick: u64, has_failed: bool) {
        let Some(settings) = &self.settings else { return };
        self.speed_rpm = self.meter.poll_speed(tick, &settings.config).rpm().filter(|_| !has_failed);
        self.is_overdue = tick > self.deadline;
        self.highest_rpm = self.highest_rpm.max(self.speed_rpm.unwrap_or(0.0));
        match (self.speed_rpm, &settings.stability) {
            (Some(speed_rpm), Some(config)) => _ = self.stability.step(config, speed_rpm),
            _ => self.stability.reset(),
        }
    }

    const fn lacks_pulses(&self) -> bool {
        self.speed_rpm.is_none() || self.is_overdue
    }

    fn status(&self) -> TachoStatus {
        let Some(settings) = &self.settings else { return TachoStatus::empty() };
        let mut status = TachoStatus::ENABLED;
        status.set(TachoStatus::REPEATS_PULSES, settings.repeated_edge.is_some());
        status.set(TachoStatus::TRAILING_EDGE, settings.repeated_edge == Some(Edge::Trailing));
        status.set(TachoStatus::CHECKS_STABILITY, settings.stability.is_some());
        status.set(TachoStatus::STOPPED, self.lacks_pulses());
        status.set(TachoStatus::STABLE, self.stability.is_stable());
        status
    }
}

#[derive(Debug)]
pub(super) struct Tachos([Input; Tacho::COUNT]);

impl Tachos {
    pub(super) const fn new() -> Self {
        Self([const { Input::new(None) }; _])
    }

    pub(super) fn restart(&mut self, registers: &Registers) {
        for (tacho, input) in Tacho::all().zip(&mut self.0) {
            *input = Input::new(registers.get(tacho.enabled()).then(|| Settings::read(registers, tacho)));
        }
    }

    pub(super) fn repeated_edge(&self, tacho: Tacho) -> Option<Edge> {
        self.0[tacho.index()].settings?.repeated_edge
    }

    pub(super) fn handle_edge(&mut self, tick: u64, tacho: Tacho, edge: Edge) {
        let input = &mut self.0[tacho.index()];
        let Some(settings) = input.settings.as_ref().filter(|settings| settings.edge == edge) else { return };
        if !input.meter.handle_edge(tick, &settings.config) {
            return;
        }
        input.teeth_to_turn = input.teeth_to_turn.checked_sub(1).unwrap_or_else(|| {
            // Beyond any speed that the module measures turns are lost, and the tracker doubts the gap.
            _ = input.turns.push(tick);
            if let Some(last_turn) = input.last_turn.replace(tick) {
                input.deadline = tick.saturating_add(tick.saturating_sub(last_turn).saturating_mul(MISSED_TURNS));
            }
            settings.teeth - 1
        });
    }

    /// Measures both speeds at frame `end`. A channel that watches a tachometer's sensor can declare it failed.
    pub(super) fn end_cycle(
        &mut self,
        registers: &Registers,
        end: u64,
        has_failed: impl Fn(Channel) -> bool,
    ) -> Option<Shaft> {
        for (input, channel) in self.0.iter_mut().zip(Channel::all()) {
            input.end_cycle(tick_at(end), has_failed(channel));
        }
        let shaft = |tacho: Tacho| {
            let input = Some(&self.0[tacho.index()]).filter(|input| !input.is_overdue)?;
            Some(Shaft { tacho, speed_rpm: input.speed_rpm?, has_mark: input.settings?.teeth == 1 })
        };
        let (first, second) = (shaft(Tacho::of::<1>()), shaft(Tacho::of::<2>()));
        match registers.get(System.sync_mode()) {
            SyncMode::Tacho1 => first,
            SyncMode::Tacho2 => second,
            SyncMode::FailOver => first.or(second),
            _ => None,
        }
    }

    pub(super) fn turns(&self, shaft: Option<Shaft>) -> Turns<'_> {
        let input = shaft.map(|shaft| &self.0[shaft.tacho.index()]);
        input.map_or(Turns { first: 0, ticks: &[] }, |input| Turns { first: input.dropped_turns, ticks: &input.turns })
    }

    pub(super) fn drop_turns_before(&mut self, frame: u64) {
        for input in &mut self.0 {
            let before = input.turns.len();
            input.turns.retain(|&tick| tick >= tick_at(frame));
            input.dropped_turns += (before - input.turns.len()) as u64;
        }
    }

    /// Writes both tachometers' results, and gives the faults that concern speed.
    pub(super) fn publish(&self, registers: &mut Registers, shaft: Option<Shaft>) -> Faults {
        let mut faults = Faults::empty();
        for (tacho, input) in Tacho::all().zip(&self.0) {
            let speed_rpm = input.speed_rpm.unwrap_or(0.0);
            registers.set(tacho.frequency(), speed_rpm / 60.0);
            registers.set(tacho.speed(), speed_rpm);
            registers.set(tacho.speed_max(), input.highest_rpm);
            registers.set(tacho.status(), input.status());
            faults.set(tacho.into(), input.lacks_pulses());
        }
        let is_steady = |shaft: Shaft| {
            let status = self.0[shaft.tacho.index()].status();
            status.contains(TachoStatus::STABLE) || !status.contains(TachoStatus::CHECKS_STABILITY)
        };
        faults.set(Faults::SPEED_UNKNOWN, shaft.is_none());
        faults.set(Faults::SPEED_UNSTABLE, !shaft.is_some_and(is_steady));
        faults
    }
}

/// The tick at the end of a cycle, which is a whole number.
const fn tick_at(frame: u64) -> u64 {
    let (rate, timer) = (SAMPLE_RATE_HZ as u64, TIMER_HZ as u64);
    frame / rate * timer + frame % rate * timer / rate
}
