//! Change tracking from the block at 1024 (section 3.2).

use core::fmt;

use vibrobit_regs::vib8::{CH1, Channel, Channels, Events, Vib8};
use vibrobit_regs::{Encoding, ReadOnly, Register};
use vibrobit_rtu::link::Link;

use super::state::value_in;
use super::{Driver, Error};

const BLOCK_BYTES: usize = 2 * 28;
const STORED_WAVEFORMS: u16 = 10;

/// One waveform of one channel. Numbers wrap at 0xFFFF, and start again with a reboot or a commit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct WaveformId {
    /// Its channel.
    pub channel: Channel,
    /// Its number within the channel.
    pub number: u16,
}

impl fmt::Display for WaveformId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "waveform {} of channel {}", self.number, self.channel.number())
    }
}

/// The counters that tell what is new, and the events, all of one moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Status([u8; BLOCK_BYTES]);

impl Status {
    /// The events that are active.
    pub fn events(&self) -> Events {
        self.get(Vib8.events())
    }

    /// The supply voltage.
    pub fn supply_v(&self) -> f32 {
        f32::from(self.get(Vib8.supply_voltage())) / 100.0
    }

    /// How often settings were committed since the module started.
    pub fn settings_id(&self) -> u16 {
        self.get(Vib8.settings_id())
    }

    /// The waveforms that `channel` holds, the oldest first.
    pub fn waveforms(
        &self,
        channel: Channel,
    ) -> impl DoubleEndedIterator<Item = WaveformId> + ExactSizeIterator + use<> {
        let last = self.get(channel.last_waveform_id());
        (0..self.get(channel.waveform_count()))
            .rev()
            .map(move |age| WaveformId { channel, number: last.wrapping_sub(age) })
    }

    /// What has happened since `earlier`. With no earlier status, everything is new.
    ///
    /// The module has no count of its reboots. One shows only in counters that are lower than they were, so it can be
    /// missed if the module has run longer since than before.
    pub fn changes_since(&self, earlier: Option<&Self>) -> Changes {
        Changes { now: *self, earlier: earlier.copied().filter(|earlier| self.follows(earlier)) }
    }

    /// Whether the counters have only run on since `earlier`.
    fn follows(&self, earlier: &Self) -> bool {
        let runs_on = |channel: Channel| {
            let count = earlier.get(channel.waveform_count()).saturating_add(self.saved_since(earlier, channel));
            let updates = self.get(channel.update_id()).wrapping_sub(earlier.get(channel.update_id()));
            self.get(channel.waveform_count()) >= count.min(STORED_WAVEFORMS) && updates < 0x8000
        };
        self.settings_id() == earlier.settings_id() && Channel::all().all(runs_on)
    }

    fn saved_since(&self, earlier: &Self, channel: Channel) -> u16 {
        self.get(channel.last_waveform_id()).wrapping_sub(earlier.get(channel.last_waveform_id()))
    }

    fn get<E: Encoding>(&self, register: Register<Vib8, E, ReadOnly>) -> E::Value {
        value_in(&self.0, CH1.update_id().address(), register)
    }
}

/// The difference between two [`Status`]es.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Changes {
    now: Status,
    /// `None` if the module has started afresh since.
    earlier: Option<Status>,
}

impl Changes {
    /// Whether the module was rebooted, was given new settings or is seen for the first time. All that a host knows of
    /// it is then stale, and waveform numbers start again.
    pub fn is_restart(&self) -> bool {
        self.earlier.is_none()
    }

    /// The channels whose state was updated.
    pub fn channels(&self) -> Channels {
        let is_updated = |channel: &Channel| {
            self.earlier.is_none_or(|earlier| earlier.get(channel.update_id()) != self.now.get(channel.update_id()))
        };
        Channel::all().filter(is_updated).map(Channels::from).collect()
    }

    /// The events that have become active.
    pub fn raised_events(&self) -> Events {
        self.now.events() - self.earlier.map_or(Events::empty(), |earlier| earlier.events())
    }

    /// The new waveforms that the module still holds: channel by channel, the oldest first.
    pub fn waveforms(&self) -> impl Iterator<Item = WaveformId> + use<> {
        let changes = *self;
        Channel::all().flat_map(move |channel| {
            let held = changes.now.waveforms(channel);
            let old = held.len().saturating_sub(changes.saved(channel));
            held.skip(old)
        })
    }

    /// How many waveforms were saved and dropped again unseen. After a restart that cannot be known.
    pub fn missed_waveforms(&self) -> usize {
        Channel::all().map(|channel| self.saved(channel).saturating_sub(self.now.waveforms(channel).len())).sum()
    }

    fn saved(&self, channel: Channel) -> usize {
        let held = self.now.get(channel.waveform_count());
        self.earlier.map_or(held, |earlier| self.now.saved_since(&earlier, channel)).into()
    }
}

impl<L: Link> Driver<L> {
    /// Reads the block that tells what has changed, in one transaction.
    pub async fn status(&mut self) -> Result<Status, Error<L::Io>> {
        Ok(Status(self.read_block(CH1.update_id().address()).await?))
    }
}
