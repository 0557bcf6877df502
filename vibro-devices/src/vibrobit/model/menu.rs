//! The seven-segment front panel of an MK11 or MK22, which shows one channel at a time.

use core::time::Duration;

use vibrobit_regs::vibrobit::DisplayFormat;

use super::Readout;
use super::watch::{Limit, SETPOINTS, Watch};

/// How long a setpoint or the sensor current stays on the display. The manuals only say that it goes.
const PAGE_TIME: Duration = Duration::from_secs(5);

/// A brief press of a button of the front panel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Button {
    /// 'Sel ch' shows the next channel that is on. In an MK11's test mode it raises the test signal.
    Channel,
    /// 'Sel ▽' shows the next setpoint that is on. In an MK11's test mode it lowers the test signal.
    Setpoint,
    /// 'Curr sense' shows the sensor current, or the value again.
    Current,
}

/// The state of an LED.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[allow(missing_docs, reason = "the names say it")]
pub enum Led {
    Off,
    On,
    Flashing,
}

impl Led {
    const fn new(on: bool, flashing: bool) -> Self {
        match (on, flashing) {
            (_, true) => Self::Flashing,
            (true, false) => Self::On,
            (false, false) => Self::Off,
        }
    }
}

/// What the seven-segment front panel shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Panel {
    /// The number of the channel on show.
    pub channel: u8,
    /// That channel's LED, which flashes in test mode.
    pub channel_led: Led,
    /// The digits.
    pub readout: Readout,
    /// Lit for a setpoint that has tripped; flashing for the one whose level is on show.
    pub setpoint_leds: [Led; SETPOINTS],
    /// 'Err': lit during a sensor fault, flashing in the pause after it.
    pub error_led: Led,
    /// 'Curr': flashing while the sensor current is on show.
    pub current_led: Led,
}

/// The channel on show.
#[derive(Debug)]
pub(crate) struct Shown<'a> {
    pub(crate) watch: &'a Watch,
    pub(crate) value: Readout,
    pub(crate) current_ma: f32,
    pub(crate) levels: [Readout; SETPOINTS],
    pub(crate) is_testing: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Page {
    Value,
    Setpoint(usize),
    Current,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Menu {
    /// An index, from 0.
    pub(crate) channel: usize,
    page: Page,
    /// Since the last press.
    pub(crate) idle: Duration,
}

impl Menu {
    pub(crate) const HOME: Self = Self { channel: 0, page: Page::Value, idle: Duration::ZERO };

    pub(crate) fn press(&mut self, button: Button, channels_on: &[bool], limits: &[Limit; SETPOINTS]) {
        self.idle = Duration::ZERO;
        self.page = match (button, self.page) {
            (Button::Channel, _) => {
                self.select_from(self.channel + 1, channels_on);
                Page::Value
            }
            (Button::Setpoint, page) => {
                let first = if let Page::Setpoint(shown) = page { shown + 1 } else { 0 };
                (first..SETPOINTS).find(|&index| limits[index].config().is_some()).map_or(Page::Value, Page::Setpoint)
            }
            (Button::Current, Page::Current) => Page::Value,
            (Button::Current, _) => Page::Current,
        };
    }

    pub(crate) fn count_cycle(&mut self, cycle: Duration, channels_on: &[bool]) {
        self.idle = self.idle.saturating_add(cycle);
        if self.idle >= PAGE_TIME {
            self.page = Page::Value;
        }
        self.select_from(self.channel, channels_on);
    }

    fn select_from(&mut self, first: usize, channels_on: &[bool]) {
        let mut in_turn = (0..channels_on.len()).map(|step| (first + step) % channels_on.len());
        self.channel = in_turn.find(|&index| channels_on[index]).unwrap_or(0);
    }

    pub(crate) fn panel(&self, shown: &Shown<'_>) -> Panel {
        let Watch { sensor, setpoints, .. } = shown.watch;
        Panel {
            channel: self.channel as u8 + 1,
            channel_led: Led::new(true, shown.is_testing),
            readout: match self.page {
                Page::Value => shown.value,
                Page::Setpoint(index) => shown.levels[index],
                Page::Current => Readout::new(shown.current_ma, DisplayFormat::TwoDecimals),
            },
            setpoint_leds: core::array::from_fn(|n| {
                Led::new(setpoints[n].is_tripped(), self.page == Page::Setpoint(n))
            }),
            error_led: Led::new(sensor.is_faulty(), sensor.is_faulty() && !sensor.is_out_of_range()),
            current_led: Led::new(false, self.page == Page::Current),
        }
    }
}
