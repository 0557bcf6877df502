//! The events of section 1.7, and the two reasons to save a waveform: an event and the timer.

use logic_vm::event::{self, Condition, Flag, Truth};
use vibrobit_regs::Image;
use vibrobit_regs::vib8::{Channel, ChannelStatus, Event, Events, Measurement, MeasurementFlags as Flags, Vib8};

use super::{SAMPLE_RATE_HZ, SCAN_SAMPLES, setting};
use crate::vib8::limits::runs;

const SCAN_S: u32 = SCAN_SAMPLES as u32 / SAMPLE_RATE_HZ;

#[derive(Default)]
pub(super) struct Triggers {
    /// For each channel, the events that wait for its next waveform.
    pending: [Events; Channel::COUNT],
    /// Since the start of the last round that the timer saved. It saves the very first.
    since_timer_s: Option<u32>,
    timer_is_due: bool,
}

impl Triggers {
    /// Called before the first enabled channel: the timer saves whole rounds.
    pub(super) fn start_round(&mut self, interval_s: u32) {
        self.since_timer_s = self.since_timer_s.filter(|&since_s| since_s < interval_s);
        self.timer_is_due = self.since_timer_s.is_none();
    }

    /// Updates the events. If the channel's waveform is to be saved, returns those that ask for it.
    pub(super) fn end_scan(&mut self, image: &mut Image<Vib8>, channel: Channel) -> Option<Events> {
        self.since_timer_s = Some(self.since_timer_s.unwrap_or(0).saturating_add(SCAN_S));
        let active: Events = Event::all().filter(|&event| is_active(image, event)).map(Events::from).collect();
        for raised in (active - image.get(Vib8.events())).members() {
            for channel in setting(image, raised.waveform_channels()).members() {
                self.pending[channel.index()] |= raised.into();
            }
        }
        image.set(Vib8.events(), active);
        let asking = core::mem::take(&mut self.pending[channel.index()]);
        (self.timer_is_due || !asking.is_empty()).then_some(asking)
    }
}

fn is_active(image: &Image<Vib8>, event: Event) -> bool {
    runs(setting(image, event.flags()))
        && event::run(&setting(image, event.logic()), |flag| state(image, flag).unwrap_or(Truth::Z)) == Ok(Truth::True)
}

/// `None` is Z.
fn state(image: &Image<Vib8>, flag: Flag) -> Option<Truth> {
    let channel = Channel::new(flag.channel())?;
    let flags = image.get(Measurement::new(channel, flag.measurement())?.flags());
    let (holds, is_undefined) = match flag.condition() {
        // Taken from the channel, so that `ch1.fault` works whichever of its measurements are used.
        Condition::Fault => {
            let status = image.get(channel.status());
            (status != ChannelStatus::Ok, status == ChannelStatus::NoData)
        }
        Condition::Warning => (flags.contains(Flags::WARNING), flags.contains(Flags::WARNING_UNDEFINED)),
        Condition::Stop => (flags.contains(Flags::STOP), flags.contains(Flags::STOP_UNDEFINED)),
        Condition::Change => (flags.contains(Flags::CHANGE), false),
        _ => return None,
    };
    (!is_undefined).then_some(holds.into())
}
