//! The minima and maxima (3.4.1).

use vibrobit_regs::cm4810::{Item, Values};

use crate::cm4810::readings::initial_extremes;

pub(super) struct Period {
    pub(super) min: Values,
    pub(super) max: Values,
    pub(super) measurements: u16,
}

impl Period {
    fn new() -> Self {
        let mut period = Self { min: Values::default(), max: Values::default(), measurements: 0 };
        Item::all().for_each(|item| [period.min[item], period.max[item]] = initial_extremes(item));
        period
    }
}

pub(super) struct Extremes {
    running: Period,
    published: Period,
}

impl Extremes {
    pub(super) fn new() -> Self {
        Self { running: Period::new(), published: Period::new() }
    }

    pub(super) const fn published(&self) -> &Period {
        &self.published
    }

    pub(super) fn count_measurement(&mut self) {
        self.running.measurements = self.running.measurements.saturating_add(1);
    }

    pub(super) fn collect(&mut self, counts: impl Iterator<Item = (Item, i32)>) {
        let Period { min, max, .. } = &mut self.running;
        for (item, count) in counts {
            min[item] = if min[item] == initial_extremes(item)[0] { count } else { min[item].min(count) };
            max[item] = max[item].max(count);
        }
    }

    pub(super) fn forget(&mut self, item: Item) {
        for period in [&mut self.running, &mut self.published] {
            [period.min[item], period.max[item]] = initial_extremes(item);
        }
    }

    pub(super) fn publish(&mut self) {
        self.published = core::mem::replace(&mut self.running, Period::new());
    }
}
