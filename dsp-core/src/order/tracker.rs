use super::grid::Grid;
use super::turn::{MAX_TURN_SAMPLES, MIN_TURN_SAMPLES, Record};
use super::{Code, Config, ONE_SAMPLE, Orders, POSITION_BITS, Turn};

/// A reading's ends fall between samples; over this many, that costs under 0.4%.
const MIN_READING_SAMPLES: u32 = 512;
/// A reading that nobody takes is begun again, long before its sums could overflow.
const MAX_READING_TURNS: u32 = 1 << 15;
/// Above this fraction of the sample rate, an order cannot be told from its alias.
const HIGHEST_FREQUENCY: f32 = 0.45;
/// A turn is in doubt if its bend is this far from what the turn before predicts: 4% of its length, or 1.8°.
const BEND_TOLERANCE: f32 = 0.02;
/// One false edge casts doubt on four turns. More in a row are how this shaft runs.
const TURNS_PER_GLITCH: u8 = 4;
/// With a greater bend the parabola would have the shaft turn backwards.
const MAX_BEND: f32 = 0.99;

/// Measures orders 1/2 to 10 of one channel, in under 4.5 KiB.
///
/// [`push`](Self::push) samples with their edges as they come, and [`poll_orders`](Self::poll_orders) at any pace. A
/// reading is the mean of the whole turns since the last one: at least two, and at least 512 samples. A turn may
/// have from 4 to 4 million samples.
///
/// The first turn only shows how the speed changes. Turns around a lost or false edge are left out. When edges stop,
/// readings stop: a [`Tachometer`](crate::tacho::Tachometer) tells when the last one no longer holds.
#[derive(Clone, Debug)]
pub struct Tracker {
    record: Record,
    grid: Grid,
    shaft: Shaft,
    reading: Reading,
    next_sample: u64,
}

/// What the edges so far say. Positions wrap, so only their differences count.
#[derive(Clone, Copy, Debug)]
struct Shaft {
    free: bool,
    edge: Option<u64>,
    teeth_to_edge: u16,
    length: Option<f32>,
    /// In turns per position squared, halved.
    acceleration: Option<f32>,
    doubtful_turns: u8,
    unbroken_turns: u32,
    odd: bool,
}

/// What is on the grid.
#[derive(Clone, Copy, Debug)]
struct Reading {
    samples: u32,
    length: u64,
    speed_rpm: f32,
    ready: bool,
    has_reference: bool,
}

impl Reading {
    const EMPTY: Self = Self { samples: 0, length: 0, speed_rpm: 0.0, ready: false, has_reference: false };

    fn add(&mut self, config: &Config, grid: &mut Grid, turn: &Turn<'_>, odd: bool) {
        if self.samples == 0 || grid.turns() == MAX_READING_TURNS {
            *self = Self::EMPTY;
            grid.clear();
        }
        grid.add(turn, odd);
        self.samples = self.samples.saturating_add(turn.record.samples());
        self.length += turn.length;
        self.speed_rpm = config.per_minute(self.length as f32 / grid.turns() as f32);
        let enough_turns = grid.turns() >= 2 || self.speed_rpm < config.single_turn_below_rpm;
        self.ready = enough_turns && self.samples >= MIN_READING_SAMPLES;
        self.has_reference = config.teeth <= 1 && config.free_speed_rpm.is_none();
    }
}

impl Shaft {
    const UNKNOWN: Self = Self {
        free: false,
        edge: None,
        teeth_to_edge: 0,
        length: None,
        acceleration: None,
        doubtful_turns: 0,
        unbroken_turns: 0,
        odd: false,
    };

    /// The bend of the turn that has just ended, unless the edges are in doubt.
    fn bend(&mut self, length: f32) -> Option<f32> {
        if self.free {
            return Some(0.0);
        }
        let ratio = self.length.replace(length)? / length;
        let bend = (ratio - 1.0) / (ratio * (ratio + 1.0));
        let predicted = self.acceleration.replace(bend / (length * length)).unwrap_or(0.0) * length * length;
        let plausible = bend.abs() <= BEND_TOLERANCE || (bend - predicted).abs() <= BEND_TOLERANCE;
        self.doubtful_turns = if plausible { 0 } else { self.doubtful_turns.saturating_add(1) };
        ((plausible || self.doubtful_turns > TURNS_PER_GLITCH) && bend.abs() <= MAX_BEND).then_some(bend)
    }
}

impl Tracker {
    /// A tracker that has seen nothing.
    pub const fn new() -> Self {
        Self {
            record: Record::new(),
            grid: Grid::new(),
            shaft: Shaft::UNKNOWN,
            reading: Reading::EMPTY,
            next_sample: 0,
        }
    }

    /// Takes a block whose first sample is number `first_sample` of the stream, and the timer ticks of its edges.
    ///
    /// `edges` rise. Those before this block's first sample, or from the next block's on, are ignored, so one list
    /// can serve several blocks. How the stream is cut into blocks changes no bit of a reading. A gap in the
    /// numbering resets the tracker.
    pub fn push(&mut self, config: &Config, first_sample: u64, samples: &[impl Code], edges: &[u64]) {
        self.push_with(config, first_sample, samples, edges, |_| {});
    }

    /// Like [`push`](Self::push), and shows `on_turn` each sound turn that ends: for a waveform by angle.
    pub fn push_with(
        &mut self,
        config: &Config,
        first_sample: u64,
        samples: &[impl Code],
        edges: &[u64],
        mut on_turn: impl FnMut(&Turn<'_>),
    ) {
        let free = config.free_speed_rpm.is_some();
        if first_sample != self.next_sample || free != self.shaft.free {
            self.reset();
            self.shaft.free = free;
        }
        self.next_sample = first_sample.wrapping_add(samples.len() as u64);
        let (start, span) = (first_sample << POSITION_BITS, (samples.len() as u64) << POSITION_BITS);
        let ticks = config.first_tick_at(start)..config.first_tick_at(start.wrapping_add(span));
        let mut edges = edges.iter().copied().filter(|tick| ticks.contains(tick));
        let mut taken = 0;
        while let Some(edge) = self.next_edge(config, start, span, &mut edges) {
            let before_edge = edge.wrapping_sub(start).div_ceil(ONE_SAMPLE) as usize;
            if let Some(closing) = samples.get(taken..before_edge) {
                self.record.push(closing);
                taken = before_edge;
                self.end_turn(config, edge, &mut on_turn);
            } else {
                self.reset();
            }
        }
        self.record.push(&samples[taken..]);
    }

    /// The position of the next once-a-turn edge, if it lies in the block.
    fn next_edge(&mut self, config: &Config, start: u64, span: u64, ticks: impl Iterator<Item = u64>) -> Option<u64> {
        if let Some(speed_rpm) = config.free_speed_rpm {
            let length = config.per_minute(speed_rpm) as u64;
            if !(u64::from(MIN_TURN_SAMPLES)..u64::from(MAX_TURN_SAMPLES)).contains(&(length >> POSITION_BITS)) {
                self.reset();
                return None;
            }
            let due = self.shaft.edge.map_or(0, |edge| edge.wrapping_add(length).wrapping_sub(start) as i64);
            // A turn is overdue if the speed was raised during it. It ends now, and fails as a turn.
            if due < 0 {
                self.shaft.edge = None;
            }
            let due = due.max(0) as u64;
            return (due < span).then_some(start.wrapping_add(due));
        }
        for tick in ticks {
            if let Some(teeth) = self.shaft.teeth_to_edge.checked_sub(1) {
                self.shaft.teeth_to_edge = teeth;
            } else {
                self.shaft.teeth_to_edge = config.teeth.saturating_sub(1);
                return Some(config.position_at(tick));
            }
        }
        None
    }

    fn end_turn(&mut self, config: &Config, edge: u64, on_turn: &mut impl FnMut(&Turn<'_>)) {
        self.shaft.odd ^= true;
        let opening = self.shaft.edge.replace(edge).map(|opening| (opening, edge.wrapping_sub(opening)));
        let opening = opening.filter(|&(_, length)| {
            self.record.is_usable() && (length >> POSITION_BITS).abs_diff(self.record.samples().into()) <= 1
        });
        if opening.is_none() {
            (self.shaft.length, self.shaft.acceleration) = (None, None);
        }
        if let Some((opening, length)) = opening
            && let Some(bend) = self.shaft.bend(length as f32)
        {
            let turn = Turn {
                record: &self.record,
                lead: opening.wrapping_neg() % ONE_SAMPLE,
                length,
                bend,
                number: self.shaft.unbroken_turns,
                speed_rpm: config.per_minute(length as f32),
            };
            on_turn(&turn);
            // Without edges the speed is only nominal, and over many turns the true orders would average away.
            if !(self.shaft.free && self.reading.ready) {
                self.reading.add(config, &mut self.grid, &turn, self.shaft.odd);
            }
            self.shaft.unbroken_turns = self.shaft.unbroken_turns.wrapping_add(1);
        } else {
            self.shaft.unbroken_turns = 0;
            self.reading = Reading::EMPTY;
        }
        self.record.clear();
    }

    /// The next reading, if enough of the shaft has gone by.
    pub fn poll_orders(&mut self) -> Option<Orders> {
        let Reading { length, speed_rpm, ready: true, has_reference, .. } = self.reading else { return None };
        self.reading = Reading::EMPTY;
        let samples_per_turn = length as f32 / ONE_SAMPLE as f32 / self.grid.turns() as f32;
        let transform = self.grid.transform();
        Some(Orders::from_fn(speed_rpm, has_reference, |order| {
            transform(order).filter(|_| order.multiple() <= HIGHEST_FREQUENCY * samples_per_turn)
        }))
    }

    /// Forgets the signal and the shaft. Call it when the edges come from another sensor.
    pub const fn reset(&mut self) {
        self.record.clear();
        self.shaft = Shaft::UNKNOWN;
        self.reading = Reading::EMPTY;
    }
}

impl Default for Tracker {
    fn default() -> Self {
        Self::new()
    }
}
