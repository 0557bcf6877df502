//! Converters without tolerances, for each module's `ideal` board.

const DAC_CODES_PER_MA: f32 = 4096.0 / 22.0;

/// An ADC, and the two resistors that a jumper can put across its input.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Input {
    pub(crate) codes: f32,
    pub(crate) volts: f32,
    pub(crate) ohms_to_5_ma: f32,
    pub(crate) ohms_to_20_ma: f32,
}

impl Input {
    /// The input of an MK22 or MK32.
    #[cfg(any(feature = "mk22", feature = "mk32"))]
    pub(crate) const OF_12_BITS: Self = Self { codes: 4096.0, volts: 3.0, ohms_to_5_ma: 560.0, ohms_to_20_ma: 140.0 };

    /// For a range that ends at `top_ma`. One beyond 20 mA is taken to be divided down to what 5 mA gives.
    pub(crate) fn volts_per_ma(self, top_ma: f32) -> f32 {
        let ohms = match top_ma {
            ..=5.0 => self.ohms_to_5_ma,
            5.0..=20.0 => self.ohms_to_20_ma,
            _ => self.ohms_to_5_ma * 5.0 / top_ma,
        };
        ohms / 1000.0
    }

    pub(crate) fn codes_per_ma(self, top_ma: f32) -> f32 {
        self.volts_per_ma(top_ma) * self.codes / self.volts
    }

    pub(crate) fn code(self, volts: f32) -> u16 {
        // Rounds by truncation, which is quicker than `roundf`; simulations call this for every sample.
        (volts * (self.codes / self.volts) + 0.5).min(self.codes - 1.0) as u16
    }
}

pub(crate) fn dac_code(current_ma: f32) -> u16 {
    libm::roundf(current_ma * DAC_CODES_PER_MA).clamp(0.0, 4095.0) as u16
}

pub(crate) fn dac_current_ma(code: u16) -> f32 {
    f32::from(code) / DAC_CODES_PER_MA
}
