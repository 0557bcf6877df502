//! One cell of a matrix: MK11 table 18 and MK22 table 33.

use super::Dialect;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Target {
    /// From 1.
    Output(u8),
    Warning,
    Alarm,
}

/// An output's number and whether the flag is inverted on its way there.
type Group = (u8, bool);

#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    groups: [Option<Group>; 2],
    warning: bool,
    alarm: bool,
}

impl Dialect {
    pub(super) fn outputs(self) -> u8 {
        match self {
            Self::Mk11 => 8,
            Self::Mk22 => 12,
        }
    }

    pub(super) fn groups(self) -> usize {
        match self {
            Self::Mk11 => 1,
            Self::Mk22 => 2,
        }
    }

    /// The bit of the LED `Alarm` is the next one up.
    fn warning_mask(self) -> u16 {
        match self {
            Self::Mk11 => 1 << 6,
            Self::Mk22 => 1 << 14,
        }
    }
}

impl Cell {
    pub(super) fn decode(dialect: Dialect, word: u16) -> Self {
        let group = |number: u16, inversion: u16| {
            Some(((number & 0x0F) as u8, word & inversion != 0)).filter(|(n, _)| (1..=dialect.outputs()).contains(n))
        };
        let groups = match dialect {
            Dialect::Mk11 => [group(word, 0), None],
            Dialect::Mk22 => [group(word, 1 << 8), group(word >> 4, 1 << 9)],
        };
        Self { groups, warning: word & dialect.warning_mask() != 0, alarm: word & dialect.warning_mask() << 1 != 0 }
    }

    pub(super) fn encode(self, dialect: Dialect) -> u16 {
        let [first, second] = self.groups.map(Option::unwrap_or_default);
        let leds = u16::from(self.warning) | u16::from(self.alarm) << 1;
        let inversions = u16::from(first.1) | u16::from(second.1) << 1;
        u16::from(first.0) | u16::from(second.0) << 4 | inversions << 8 | (leds * dialect.warning_mask())
    }

    /// Whether `word` has no bit that decoding drops, but for the harmless inversion of a group without an output.
    pub(super) fn is_valid(dialect: Dialect, word: u16) -> bool {
        let inversions = if dialect == Dialect::Mk22 { 0b11 << 8 } else { 0 };
        Self::decode(dialect, word).encode(dialect) | inversions == word | inversions
    }

    /// Each target, and whether it takes the flag inverted. The inversion bits belong to the groups, not to the LEDs.
    pub(super) fn links(self) -> impl Iterator<Item = (Target, bool)> {
        let [first, second] =
            self.groups.map(|group| group.map(|(number, inverted)| (Target::Output(number), inverted)));
        let leds = [self.warning.then_some((Target::Warning, false)), self.alarm.then_some((Target::Alarm, false))];
        [first, second, leds[0], leds[1]].into_iter().flatten()
    }

    /// Adds a link, or gives `None` if the cell's groups are taken.
    pub(super) fn link(mut self, dialect: Dialect, target: Target, inverted: bool) -> Option<Self> {
        match target {
            Target::Warning => self.warning = true,
            Target::Alarm => self.alarm = true,
            Target::Output(number) => {
                let group = Some((number, inverted));
                *self.groups.iter_mut().take(dialect.groups()).find(|held| held.is_none() || **held == group)? = group;
                // In one order whatever the text's, so that a printed matrix compiles to the same cells.
                if self.groups[1].is_some() && self.groups[1] < self.groups[0] {
                    self.groups.reverse();
                }
            }
        }
        Some(self)
    }
}
