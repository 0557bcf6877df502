//! Pulses from a signal.

/// A Schmitt trigger.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trigger {
    /// `None` until the signal has left the band between the levels.
    is_high: Option<bool>,
}

impl Trigger {
    pub(super) const NEW: Self = Self { is_high: None };

    /// The new logic level, if `code` changes it.
    pub(super) fn push(&mut self, code: u16, [low, high]: [u16; 2]) -> Option<bool> {
        let is_high = (code < low || code > high).then_some(code > high)?;
        (self.is_high.replace(is_high)? != is_high).then_some(is_high)
    }

    pub(super) fn is_high(self) -> bool {
        self.is_high == Some(true)
    }
}
