//! The two pulse inputs: speed (section 4.4.1), and the edges that begin turns.

use core::time::Duration;

use dsp_core::tacho::{self, Speed, Tachometer};
use vibrobit_regs::mk22::{ChannelStatus, Eccentricity, System, Tacho};
use vibrobit_regs::vibrobit::Edge;

use super::channel::Function;
use super::eccentricity::SPEEDS_RPM;
use super::{CYCLE, Registers, TIMER_HZ};

/// Table 4, note 1.
const LOWEST_SPEED_RPM: f32 = 0.1;
const NO_MIN_PERIOD: Duration = Duration::from_millis(50);
const MAX_PERIOD_STEPS: u16 = 9;
/// Half a second at 15,000 rpm.
const MAX_TURNS: usize = 128;

/// An input's registers as of its last restart.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Settings {
    config: tacho::Config,
    teeth: u16,
    edge: Edge,
    repeated_edge: Option<Edge>,
}

impl Settings {
    const NONE: Self =
        Self { config: tacho::Config::new(TIMER_HZ), teeth: 1, edge: Edge::Leading, repeated_edge: None };

    /// An input whose channel does not measure speed takes the settings of the eccentricity, if that is on.
    fn read(registers: &Registers, tacho: Tacho, functions: [Function; 4]) -> Self {
        let own = functions[tacho.index()];
        let is_lent = functions[2] == Function::Eccentricity && !own.is_speed();
        let (teeth, edge, stop_speed_rpm) = if is_lent {
            (Eccentricity.teeth(), Eccentricity.edge(), *SPEEDS_RPM.start())
        } else {
            (tacho.teeth(), tacho.edge(), registers.get(tacho.stop_speed()))
        };
        let teeth = registers.get(teeth).max(1);
        let polarity =
            |edge| if registers.get::<Edge, _>(edge) == Edge::Leading { Edge::Leading } else { Edge::Trailing };
        // The overspeed protection needs both outputs for itself.
        let may_repeat = own == Function::Speed && functions[0] != Function::Overspeed && teeth == 1;
        Self {
            config: tacho::Config::new(TIMER_HZ)
                .with_teeth(teeth)
                .with_min_speed_rpm(stop_speed_rpm.max(LOWEST_SPEED_RPM))
                .with_glitch_filter(!is_lent && registers.get(tacho.glitch_filter())),
            teeth,
            edge: polarity(edge),
            repeated_edge: (may_repeat && registers.get(tacho.repeat_pulses())).then(|| polarity(tacho.output_edge())),
        }
    }
}

#[derive(Debug)]
pub(super) struct Input {
    settings: Settings,
    min_period: Duration,
    meter: Tachometer,
    speed: Speed,
    has_pulsed: bool,
    /// The speed is only the highest that the silence allows.
    is_overdue: bool,
    teeth_to_turn: u16,
    turns: heapless::Vec<u64, MAX_TURNS>,
    /// For how long the STOP signal has been under test.
    stop_test: Option<Duration>,
}

impl Input {
    const fn new(settings: Settings, min_period: Duration) -> Self {
        Self {
            settings,
            min_period,
            meter: Tachometer::new(),
            speed: Speed::Stopped,
            has_pulsed: false,
            is_overdue: false,
            teeth_to_turn: 0,
            turns: heapless::Vec::new(),
            stop_test: None,
        }
    }

    pub(super) const fn config(&self) -> &tacho::Config {
        &self.settings.config
    }

    pub(super) const fn teeth(&self) -> u16 {
        self.settings.teeth
    }

    /// The ticks at which turns begin that the frames have not passed yet.
    pub(super) fn turns(&self) -> &[u64] {
        &self.turns
    }

    /// What a speed channel shows.
    pub(super) fn reading_rpm(&self) -> f32 {
        self.speed.rpm().unwrap_or(0.0)
    }

    /// The speed, while pulses vouch for it.
    pub(super) fn speed_rpm(&self) -> Option<f32> {
        self.speed.rpm().filter(|_| !self.is_overdue)
    }

    pub(super) fn has_pulses(&self) -> bool {
        self.speed != Speed::Stopped && !self.is_overdue
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.speed.rpm().is_none()
    }

    pub(super) fn status(&self) -> ChannelStatus {
        let mut status = ChannelStatus::USES_PULSES;
        status.set(ChannelStatus::STOPPED, self.is_stopped() || self.stop_test.is_some());
        status.set(ChannelStatus::STOP_TEST, self.stop_test.is_some());
        status.set(ChannelStatus::STARTING, self.speed == Speed::Starting);
        status.set(ChannelStatus::NO_RESULT, !self.has_pulses());
        status
    }

    fn measure(&mut self, tick: u64) {
        let speed = self.meter.poll_speed(tick, &self.settings.config);
        self.is_overdue = !core::mem::take(&mut self.has_pulsed) && (self.is_overdue || speed != self.speed);
        self.speed = speed;
    }
}

#[derive(Debug)]
pub(super) struct Pulses {
    inputs: [Input; Tacho::COUNT],
    waited_cycles: u16,
}

impl Pulses {
    pub(super) const fn new() -> Self {
        Self { inputs: [const { Input::new(Settings::NONE, Duration::ZERO) }; _], waited_cycles: 0 }
    }

    pub(super) const fn input(&self, tacho: Tacho) -> &Input {
        &self.inputs[tacho.index()]
    }

    /// Reads the settings again. Unless `always`, an input whose settings are the same goes on measuring.
    pub(super) fn restart(&mut self, registers: &Registers, functions: [Function; 4], always: bool) {
        for (tacho, input) in Tacho::all().zip(&mut self.inputs) {
            let mut settings = Settings::read(registers, tacho, functions);
            settings.config = settings.config.with_min_period(input.min_period);
            if always || settings != input.settings {
                *input = Input::new(settings, input.min_period);
            }
        }
    }

    pub(super) fn set_min_period(&mut self, tacho: Tacho, period: Duration) {
        let input = &mut self.inputs[tacho.index()];
        input.min_period = if period < NO_MIN_PERIOD { period } else { Duration::ZERO };
        input.settings.config = input.settings.config.with_min_period(input.min_period);
    }

    pub(super) fn set_stop_test(&mut self, tacho: Tacho, on: bool) {
        self.inputs[tacho.index()].stop_test = on.then_some(Duration::ZERO);
    }

    pub(super) const fn repeated_edge(&self, tacho: Tacho) -> Option<Edge> {
        self.input(tacho).settings.repeated_edge
    }

    /// Gives the input's configuration if the edge counts.
    pub(super) fn handle_edge(&mut self, tick: u64, tacho: Tacho, edge: Edge) -> Option<tacho::Config> {
        let input = &mut self.inputs[tacho.index()];
        if edge != input.settings.edge || !input.meter.handle_edge(tick, &input.settings.config) {
            return None;
        }
        if input.speed == Speed::Stopped {
            (input.speed, input.is_overdue) = (Speed::Starting, false);
        }
        input.has_pulsed = true;
        input.teeth_to_turn = input.teeth_to_turn.checked_sub(1).unwrap_or_else(|| {
            // Beyond any speed that the module measures turns are lost, and the tracker doubts the gap.
            _ = input.turns.push(tick);
            input.settings.teeth - 1
        });
        Some(input.settings.config)
    }

    pub(super) fn drop_turns_before(&mut self, tick: u64) {
        self.inputs.iter_mut().for_each(|input| input.turns.retain(|&turn| turn >= tick));
    }

    pub(super) fn end_cycle(&mut self, registers: &Registers, tick: u64) {
        let is_due = self.waited_cycles >= registers.get(System.speed_period()).min(MAX_PERIOD_STEPS);
        self.waited_cycles = if is_due { 0 } else { self.waited_cycles + 1 };
        let test_steps = u32::from(registers.get(System.stop_test_time()));
        for input in &mut self.inputs {
            if is_due {
                input.measure(tick);
            }
            let lasts = |tested: &Duration| test_steps == 0 || *tested <= CYCLE * test_steps;
            input.stop_test = input.stop_test.map(|tested| tested.saturating_add(CYCLE)).filter(lasts);
        }
    }

    /// The first of `wanted` that measures a speed; failing that, the first that has begun to.
    pub(super) fn select(&self, wanted: &[Tacho]) -> Option<Tacho> {
        let first = |has: fn(&Input) -> bool| wanted.iter().copied().find(|&tacho| has(self.input(tacho)));
        first(|input| input.speed_rpm().is_some()).or_else(|| first(Input::has_pulses))
    }
}

pub(super) const FIRST: Tacho = Tacho::of::<1>();
pub(super) const SECOND: Tacho = Tacho::of::<2>();
