//! The host's view of the module.

use core::time::Duration;

use vibrobit_regs::mk22::{Analog, CH1, CH3, Capture, Channel, Eccentricity, Identity, Mk22, PORT1, PORT2, Status};
use vibrobit_rtu::blocking::Blocking;
use vibrobit_rtu::link::Link;

use crate::driver::Error;
use crate::driver::blocking::wrap;
use crate::vibrobit::driver::{Input, Module, Output, module};

/// An MK22 on link `L`. See [`vibrobit::driver`](crate::vibrobit::driver) for how it is changed safely.
pub type Driver<L> = crate::driver::Driver<Mk22, L>;

/// The driver with plain calls.
pub mod blocking {
    /// An MK22 on a link that does its own waiting.
    pub type Driver<L> = crate::driver::blocking::Driver<super::Mk22, L>;
}

module!(Mk22 {
    cycle_ms: 100,
    landmark: 0x0100,
    ports: [PORT1.protocol, PORT2.protocol],
    saving: [SAVING],
    save_failed: [SAVE_FAILED, NO_SUCH_SECTION],
    cannot_save: [STORAGE_FAULT, WRITE_PROTECTED],
});

/// The slowest shaft whose eccentricity is measured turns once a minute.
const LEAST_SPEED_RPM: f32 = 1.0;
/// A capture waits for a turn to begin and then takes two; this leaves room for a shaft that slows down.
const PATIENCE_TURNS: f32 = 6.0;
const PATIENCE: Duration = Duration::from_secs(3);

impl<L: Link> Driver<L> {
    /// Captures the sensor current of channel 3, in mA, over one or two turns of the shaft, and returns the mean
    /// sampling rate in Hz. The channel must be measuring eccentricity.
    pub async fn waveform(&mut self, samples: &mut [f32; 512]) -> Result<f32, Error<L::Io>> {
        let speed_rpm = self.read(CH3.extra2()).await?;
        if speed_rpm.is_nan() || speed_rpm <= 0.0 {
            return Err(Error::NoSpeed);
        }
        self.send(Capture.start()).await?;
        // Until the next cycle the flags may still be those of the last capture.
        self.link_mut().wait(Mk22::CYCLE).await;
        let patience = PATIENCE + Duration::from_secs((PATIENCE_TURNS * 60.0 / speed_rpm.max(LEAST_SPEED_RPM)) as u64);
        let (flags, ready) = (Status::CAPTURE_READY | Status::CAPTURE_BUSY, Status::CAPTURE_READY);
        self.await_status(flags.bits(), ready.bits(), patience).await?;
        let (speed_rpm, single_turn) = self.read((Capture.speed(), Capture.single_turn())).await?;
        self.read_array(Capture.data(), 0, samples).await?;
        if self.read(Mk22.status()).await? & flags != ready {
            return Err(Error::CaptureTaken);
        }
        Ok(samples.len() as f32 * speed_rpm / 60.0 / if single_turn { 1.0 } else { 2.0 })
    }
}

impl<L: Link + Blocking> blocking::Driver<L> {
    wrap! {
        fn waveform(samples: &mut [f32; 512]) -> Result<f32, Error<L::Io>>;
    }
}

impl Input<Mk22> {
    /// The DC current of `channel`.
    pub fn dc(channel: Channel) -> Self {
        let settings = channel.calibration();
        Self::new(None, settings.current_max(), [(channel.adc().dc(), [settings.dc_adc_min(), settings.dc_adc_max()])])
    }

    /// The peak-to-peak of channel 3, which must be measuring eccentricity.
    pub fn eccentricity() -> Self {
        let all = (Eccentricity.pp_adc(), [Eccentricity.pp_adc_min(), Eccentricity.pp_adc_max()]);
        let first = (Eccentricity.order_adc(), [Eccentricity.order_adc_min(), Eccentricity.order_adc_max()]);
        Self::new(None, Eccentricity.ac_max(), [all, first])
    }
}

impl Output<Mk22> {
    /// A current output.
    pub const fn analog(analog: Analog) -> Self {
        Self::new(None, analog.current_max(), analog.direct_dac(), [analog.dac_min(), analog.dac_max()], None)
    }
}
