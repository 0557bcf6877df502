//! The last ten waveforms of each channel, in the caller's memory.

use heapless::Deque;
use vibrobit_regs::Image;
use vibrobit_regs::vib8::{Channel, Events, Vib8, Waveform};

use super::scan::{RATE_HZ, waveform_samples};
use super::{Error, MEMORY_WORDS, acceleration_per_volt, put};
use crate::vib8::STATE_BYTES;

const DEPTH: usize = 10;
pub(super) const SLOT_SAMPLES: usize = 50_000;

/// A scan is recorded before it is known whether to keep it, so one slot is always spare.
pub(super) const SLOTS: usize = Channel::COUNT * DEPTH + 1;

struct Saved {
    slot: usize,
    events: Events,
    state: [u8; STATE_BYTES],
}

pub(super) struct Archive<M> {
    memory: M,
    /// The newest first.
    saved: [Deque<Saved, DEPTH>; Channel::COUNT],
    spare: usize,
}

impl<M: AsMut<[i32]>> Archive<M> {
    pub(super) fn new(mut memory: M) -> Result<Self, Error> {
        match memory.as_mut().len() {
            found @ ..MEMORY_WORDS => Err(Error::Memory { expected: MEMORY_WORDS, found }),
            _ => Ok(Self { memory, saved: Default::default(), spare: 0 }),
        }
    }

    pub(super) fn clear(&mut self, image: &mut Image<Vib8>, first_id: u16) {
        self.spare = 0;
        for channel in Channel::all() {
            self.saved[channel.index()].clear();
            image.set(channel.waveform_count(), 0);
            image.set(channel.last_waveform_id(), first_id.wrapping_sub(1));
        }
    }

    /// Where the running scan is recorded.
    pub(super) fn spare(&mut self) -> &mut [i32] {
        self.slot(self.spare)
    }

    /// Keeps the scan that has just ended, in place of the channel's oldest if it has ten.
    pub(super) fn save(&mut self, image: &mut Image<Vib8>, channel: Channel, events: Events) {
        let first_unused = self.saved.iter().map(Deque::len).sum::<usize>() + 1;
        let saved = &mut self.saved[channel.index()];
        let dropped = if saved.is_full() { saved.pop_back() } else { None };
        let slot = core::mem::replace(&mut self.spare, dropped.map_or(first_unused, |oldest| oldest.slot));
        let state = image.bytes(channel.status().address(), STATE_BYTES).unwrap_or_default();
        // There is room: the oldest has just gone.
        let _ = saved.push_front(Saved { slot, events, state: state.try_into().unwrap_or([0; STATE_BYTES]) });
        image.set(channel.waveform_count(), saved.len() as u16);
        image.update(channel.last_waveform_id(), |id| *id = id.wrapping_add(1));
    }

    /// Fills the WF_INFO registers for the waveform that a host has selected and returns its samples, if it is stored.
    pub(super) fn open_selected(&mut self, image: &mut Image<Vib8>, volts_per_code: f32) -> Option<&[i32]> {
        let (index, id) = (image.get(Waveform.select_channel()), image.get(Waveform.select_id()));
        let channel = Channel::all().nth(index.into())?;
        let age = image.get(channel.last_waveform_id()).wrapping_sub(id);
        let saved = self.saved[channel.index()].get(age.into())?;

        // A commit empties the archive, so the settings in force are those of every waveform in it.
        let samples = waveform_samples(image);
        image.set(Waveform.channel(), index);
        image.set(Waveform.id(), id);
        image.set(Waveform.sample_count(), samples as u32);
        image.set(Waveform.rate(), RATE_HZ);
        image.set(Waveform.volts_per_code(), volts_per_code);
        image.set(Waveform.acceleration_per_volt(), acceleration_per_volt(image, channel));
        image.set(Waveform.events(), saved.events);
        put(image, Waveform.status().address(), &saved.state);
        self.slot(saved.slot).get(..samples)
    }

    fn slot(&mut self, slot: usize) -> &mut [i32] {
        self.memory.as_mut().chunks_exact_mut(SLOT_SAMPLES).nth(slot).unwrap_or_default()
    }
}
