//! When telegrams go out.

use vibrobit_rtu::can::Telegram;

use super::{Kind, Model};

/// The settings in force on the CAN port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct CanConfig {
    /// The speed of the bus.
    pub bits_per_second: u32,
    /// The module's address. The manuals do not say where in the identifier it goes.
    pub address: u16,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Schedule {
    pub(super) config: Option<CanConfig>,
    period_cycles: u32,
    waited_cycles: u32,
    slots: u32,
    due_slots: u32,
}

impl Schedule {
    pub(super) const OFF: Self = Self { config: None, period_cycles: 1, waited_cycles: 0, slots: 0, due_slots: 0 };

    pub(super) fn count_cycle(&mut self) {
        self.waited_cycles += 1;
        if self.waited_cycles >= self.period_cycles {
            (self.waited_cycles, self.due_slots) = (0, self.slots);
        }
    }
}

impl<K: Kind, S> Model<K, S> {
    /// The settings for the CAN controller, or `None` while the port is off.
    pub const fn can_config(&self) -> Option<CanConfig> {
        self.shared.can.config
    }

    /// The next telegram that is due, channel by channel. Call it whenever the controller is free; the manuals give up
    /// on a telegram that has not gone out within 200 ms.
    pub fn poll_telegram(&mut self) -> Option<Telegram> {
        let due = &mut self.shared.can.due_slots;
        let slot = (*due != 0).then(|| due.trailing_zeros())?;
        *due &= *due - 1;
        K::telegram(&self.shared.registers, slot)
    }

    pub(super) fn restart_can(&mut self) {
        let settings = K::can_settings(&self.shared.registers);
        self.shared.can = match settings.bit_rate.bits_per_second() {
            Some(bits_per_second) if settings.enabled => Schedule {
                config: Some(CanConfig { bits_per_second, address: settings.address }),
                period_cycles: settings.period_cycles,
                slots: settings.slots,
                ..Schedule::OFF
            },
            _ => Schedule::OFF,
        };
    }
}
