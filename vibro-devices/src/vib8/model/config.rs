//! What a model must be told because the manual does not say.

use super::Error;

/// The facts about a board and its firmware that no register sets.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Config {
    pub(super) volts_per_code: f32,
    pub(super) short_below_v: f32,
    pub(super) open_above_v: f32,
    pub(super) commit_word: Option<u32>,
    pub(super) reboot_words: Option<[u16; 4]>,
    pub(super) first_waveform_id: u16,
}

impl Config {
    /// An input of ±32 V over ±2²⁴ codes, for a sensor whose bias is between 2 and 20 V. No command is accepted.
    pub const fn new() -> Self {
        Self {
            volts_per_code: 32.0 / dsp_core::filter::FULL_SCALE as f32,
            short_below_v: 2.0,
            open_above_v: 20.0,
            commit_word: None,
            reboot_words: None,
            first_waveform_id: 1,
        }
    }

    /// What one ADC code stands for. Codes are clipped at [`FULL_SCALE`](dsp_core::filter::FULL_SCALE).
    #[must_use]
    pub const fn with_volts_per_code(self, volts_per_code: f32) -> Self {
        Self { volts_per_code, ..self }
    }

    /// A channel is faulty if its mean over any tenth of a second of its acquisition is beyond these voltages.
    #[must_use]
    pub const fn with_sensor_limits(self, short_below_v: f32, open_above_v: f32) -> Self {
        Self { short_below_v, open_above_v, ..self }
    }

    /// The value of SETTINGS_CMD that stores the staged settings and puts them in force.
    #[must_use]
    pub const fn with_commit_word(self, word: u32) -> Self {
        Self { commit_word: Some(word), ..self }
    }

    /// The value of REBOOT_CMD that reboots the module.
    #[must_use]
    pub const fn with_reboot_words(self, words: [u16; 4]) -> Self {
        Self { reboot_words: Some(words), ..self }
    }

    /// The identifier of a channel's first waveform after a start or a commit: 1, unless set.
    #[must_use]
    pub const fn with_first_waveform_id(self, first_waveform_id: u16) -> Self {
        Self { first_waveform_id, ..self }
    }

    /// What one ADC code stands for.
    pub const fn volts_per_code(&self) -> f32 {
        self.volts_per_code
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let has_scale = self.volts_per_code.is_normal() && self.volts_per_code > 0.0;
        if has_scale && self.short_below_v < self.open_above_v { Ok(()) } else { Err(Error::Input) }
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::new()
    }
}
