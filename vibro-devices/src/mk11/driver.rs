//! The host's view of the module.

use vibrobit_regs::mk11::{Analog, CH1, CH2, Channel, Identity, Mk11, PORT1, PORT2, Status};

use crate::vibrobit::driver::{Input, Output, module};

/// An MK11 on link `L`. See [`vibrobit::driver`](crate::vibrobit::driver) for how it is changed safely.
pub type Driver<L> = crate::driver::Driver<Mk11, L>;

/// The driver with plain calls.
pub mod blocking {
    /// An MK11 on a link that does its own waiting.
    pub type Driver<L> = crate::driver::blocking::Driver<super::Mk11, L>;
}

module!(Mk11 {
    cycle_ms: 50,
    landmark: 0x1420,
    ports: [PORT1.protocol, PORT2.protocol],
    saving: [],
    save_failed: [],
    cannot_save: []
});

impl Input<Mk11> {
    /// The DC current of `channel`.
    pub fn dc(channel: Channel) -> Self {
        let settings = channel.calibration();
        let line = (channel.adc().dc(), [settings.dc_adc_min(), settings.dc_adc_max()]);
        Self::new(Some(settings.low_point()), settings.current_max(), [line])
    }
}

// The manual has no command that ends calibration mode; a recalculation is assumed to.
impl Output<Mk11> {
    /// A current output.
    pub fn analog(analog: Analog) -> Self {
        let mode = match analog.number() {
            1 => [Mk11.calibrate_analog1(), CH1.recalculate()],
            _ => [Mk11.calibrate_analog2(), CH2.recalculate()],
        };
        let codes = [analog.dac_min(), analog.dac_max()];
        Self::new(Some(analog.low_point()), analog.current_max(), analog.direct_dac(), codes, Some(mode))
    }

    /// The test signal of `channel`.
    pub fn test_signal(channel: Channel) -> Self {
        let (input, test) = (channel.calibration(), channel.test());
        let begin = if channel == CH1 { Mk11.calibrate_test1() } else { Mk11.calibrate_test2() };
        let (codes, mode) = ([test.dac_min(), test.dac_max()], [begin, channel.recalculate()]);
        Self::new(Some(input.low_point()), input.current_max(), test.direct_dac(), codes, Some(mode))
    }
}
