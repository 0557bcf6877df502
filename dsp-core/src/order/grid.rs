use core::f32::consts::PI;

use super::{Order, Phasor, Turn};

const CELL_BITS: u32 = 7;
const CELLS: usize = 1 << CELL_BITS;
/// What half a cell is to order 1/2: the cosine and sine of pi / 256.
const HALF_CELL: Phasor = Phasor::new(0.999_924_7, 0.012_271_538);

/// The sum of turns, by angle. Even and odd turns are kept apart, since half orders change sign between them.
///
/// A sample is shared among three cells by a quadratic B-spline, so that what the grid folds onto order 10 is 64 dB
/// down. Cell `n` is centred on `n - 1/2`: there is a spare one at each end of the turn.
#[derive(Clone, Debug)]
pub(super) struct Grid {
    cells: [[i64; CELLS + 2]; 2],
    turns: [u16; 2],
    /// Taken from every sample. Turns end between samples, so the bias of a sensor would leak into every order.
    bias: i32,
}

impl Grid {
    pub(super) const fn new() -> Self {
        Self { cells: [[0; CELLS + 2]; 2], turns: [0; 2], bias: 0 }
    }

    pub(super) const fn clear(&mut self) {
        self.turns = [0; 2];
    }

    pub(super) const fn turns(&self) -> u32 {
        self.turns[0] as u32 + self.turns[1] as u32
    }

    pub(super) fn add(&mut self, turn: &Turn<'_>, odd: bool) {
        if self.turns() == 0 {
            self.cells = [[0; CELLS + 2]; 2];
            self.bias = turn.mean();
        }
        self.turns[usize::from(odd)] += 1;
        let cells = &mut self.cells[usize::from(odd)];
        for (angle, mass) in turn.masses(self.bias) {
            let angle = angle.clamp(0, (1 << 30) - 1) as u32;
            let cell = (angle >> (30 - CELL_BITS)) as usize;
            let past = (angle >> (16 - CELL_BITS)) & 0x3FFF;
            let share = |reach: u32| (mass * i64::from((reach * reach) >> 15)) >> 14;
            let (before, after) = (share(0x4000 - past), share(past));
            cells[cell] += before;
            cells[cell + 1] += mass - before - after;
            cells[cell + 2] += after;
        }
    }

    /// The mean of one order over the turns; `None` for a half order of one turn.
    pub(super) fn transform(&self) -> impl Fn(Order) -> Option<Phasor> + use<> {
        let [even_turns, odd_turns] = self.turns.map(f32::from);
        let has_halves = even_turns > 0.0 && odd_turns > 0.0;
        // A mean of cos^2 is 1/2, so the mean over one turn is doubled, and those over two are added.
        let unit = if has_halves { 1.0 } else { 2.0 } / (1 << 24) as f32;
        let (even_gain, odd_gain) = (unit / even_turns.max(1.0), unit / odd_turns.max(1.0));
        let means: [(f32, f32); CELLS + 2] =
            core::array::from_fn(|n| (self.cells[0][n] as f32 * even_gain, self.cells[1][n] as f32 * odd_gain));
        move |order| {
            let odd_sign = if order.is_whole() { 1.0 } else { has_halves.then_some(-1.0)? };
            let half_cell = (0..order.halves()).fold(Phasor::ONE, |power, _| power.times(HALF_CELL));
            let cell = half_cell.times(half_cell);
            let add =
                |sum: Phasor, &(even, odd): &(f32, f32)| sum.times(cell) + Phasor::new(even + odd_sign * odd, 0.0);
            let sum = means.iter().rev().fold(Phasor::ZERO, add);
            // The spline's response is sinc^3.
            let droop = half_cell.sin() / (PI * order.multiple() / CELLS as f32);
            Some(sum.times(Phasor::new(half_cell.cos(), -half_cell.sin())) * (1.0 / (droop * droop * droop)))
        }
    }
}
