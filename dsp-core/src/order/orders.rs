use super::Phasor;

/// A multiple of shaft speed, from 1/2 to 10 in steps of 1/2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Order {
    halves: u8,
}

impl Order {
    /// Half of shaft speed: oil whirl, rubs.
    pub const HALF: Self = Self { halves: 1 };
    /// Shaft speed: imbalance, bow.
    pub const FIRST: Self = Self { halves: 2 };
    /// Twice shaft speed: misalignment, cracks.
    pub const SECOND: Self = Self { halves: 4 };

    pub(super) const COUNT: usize = 20;

    /// Every order, from the lowest.
    pub fn all() -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
        (1..=Self::COUNT as u8).map(|halves| Self { halves })
    }

    /// Twice the multiple.
    pub const fn halves(self) -> u8 {
        self.halves
    }

    /// Cycles per turn.
    pub const fn multiple(self) -> f32 {
        self.halves as f32 / 2.0
    }

    /// Whether it repeats every turn.
    pub const fn is_whole(self) -> bool {
        self.halves.is_multiple_of(2)
    }

    const fn index(self) -> usize {
        self.halves as usize - 1
    }
}

/// One reading of a [`Tracker`](super::Tracker), in ADC codes.
///
/// An edge does not say which of two turns it begins, so the phases of the half orders may all be out by 180°. They
/// agree between trackers that have seen the same edges since they were reset.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Orders {
    phasors: [Phasor; Order::COUNT],
    /// A bit for each order that was measured.
    measured: u32,
    speed_rpm: f32,
    has_reference: bool,
}

impl Orders {
    pub(super) fn from_fn(speed_rpm: f32, has_reference: bool, mut f: impl FnMut(Order) -> Option<Phasor>) -> Self {
        let mut orders = Self { phasors: [Phasor::ZERO; Order::COUNT], measured: 0, speed_rpm, has_reference };
        for order in Order::all() {
            if let Some(phasor) = f(order) {
                orders.phasors[order.index()] = phasor;
                orders.measured |= 1 << order.index();
            }
        }
        orders
    }

    /// One order, unless it lies above 0.45 of the sample rate or is a half order of a single turn.
    pub const fn get(&self, order: Order) -> Option<Phasor> {
        if self.measured & 1 << order.index() == 0 { None } else { Some(self.phasors[order.index()]) }
    }

    /// The mean speed during the reading.
    pub const fn speed_rpm(&self) -> f32 {
        self.speed_rpm
    }

    /// The frequency of an order at that speed.
    pub const fn frequency_hz(&self, order: Order) -> f32 {
        order.multiple() * self.speed_rpm / 60.0
    }

    /// Whether phases count from a mark on the shaft, and not from any tooth of a gear or from no edge at all.
    pub const fn has_reference(&self) -> bool {
        self.has_reference
    }

    /// Changes each measured order: to scale it, correct its phase, integrate it, or add another channel's.
    #[must_use]
    pub fn map(&self, mut f: impl FnMut(Order, Phasor) -> Phasor) -> Self {
        Self::from_fn(self.speed_rpm, self.has_reference, |order| Some(f(order, self.get(order)?)))
    }

    /// Takes away a shaft's runout: the whole orders of a reading at slow roll.
    ///
    /// `None` unless both readings [have a reference](Self::has_reference), since nothing else aligns them.
    pub fn without_runout(&self, slow_roll: &Self) -> Option<Self> {
        let runout = |order: Order| slow_roll.get(order).filter(|_| order.is_whole()).unwrap_or_default();
        (self.has_reference && slow_roll.has_reference).then(|| self.map(|order, phasor| phasor - runout(order)))
    }

    /// From the lowest to the highest point of the sum of all measured orders.
    pub fn peak_to_peak(&self) -> f32 {
        // At 512 points a turn, a peak of order 10 is missed by under 0.2%.
        const POINTS: usize = 1024;
        let step = Phasor::from_polar(1.0, -360.0 / POINTS as f32);
        let (mut low, mut high) = (f32::INFINITY, f32::NEG_INFINITY);
        let mut angle = Phasor::ONE;
        for _ in 0..POINTS {
            let value = self.phasors.iter().rev().fold(Phasor::ZERO, |sum, &phasor| (sum + phasor).times(angle)).cos();
            if value.is_nan() {
                return value;
            }
            (low, high) = (low.min(value), high.max(value));
            angle = angle.times(step);
        }
        high - low
    }
}
