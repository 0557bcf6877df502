//! What a VIB-8 lets pass in silence, for a module and for its simulation alike.

use vibro_devices::settings::{self, Settings, Severity};
use vibrobit_regs::vib8::{Channel, ChannelStatus};

use crate::output;

/// A module takes a threshold that can never trip as readily as any other.
pub(crate) fn of_errors(settings: &Settings) {
    let findings = settings::check(settings).into_iter();
    findings.filter(|finding| finding.severity() == Severity::Error).for_each(output::warning);
}

/// The channels that the user knows to be without a measurement, and why.
#[derive(Default)]
pub(crate) struct Unmeasured(Vec<(Channel, ChannelStatus)>);

impl Unmeasured {
    /// A failure value looks like any other number, so each channel is named once for each cause.
    pub(crate) fn warn(&mut self, states: impl Iterator<Item = (Channel, ChannelStatus)>) {
        let mut news = Vec::new();
        for (channel, status) in states.filter(|&(_, status)| status != ChannelStatus::Ok) {
            if !self.0.contains(&(channel, status)) {
                self.0.push((channel, status));
                news.push(format!("{channel} ({status})"));
            }
        }
        if !news.is_empty() {
            output::warning(format_args!("failure_value stands in for the values of {}", news.join(", ")));
        }
    }
}
