//! The host's view of the module.

use core::time::Duration;

use vibrobit_regs::mk32::{Analog, CH1, Capture, CaptureStatus, CaptureTask, Channel, Identity, Mk32, Rs485, Status};
use vibrobit_rtu::blocking::Blocking;
use vibrobit_rtu::link::Link;

use crate::driver::Error;
use crate::driver::blocking::wrap;
use crate::vibrobit::driver::{Input, Output, module};

/// An MK32 on link `L`. See [`vibrobit::driver`](crate::vibrobit::driver) for how it is changed safely.
pub type Driver<L> = crate::driver::Driver<Mk32, L>;

/// The driver with plain calls.
pub mod blocking {
    /// An MK32 on a link that does its own waiting.
    pub type Driver<L> = crate::driver::blocking::Driver<super::Mk32, L>;
}

module!(Mk32 {
    cycle_ms: 500,
    landmark: 0x0300,
    ports: [Rs485.enabled],
    saving: [],
    save_failed: [],
    cannot_save: [STORAGE_FAULT, WRITE_PROTECTED],
});

const CAPTURE_PATIENCE: Duration = Duration::from_secs(10);

impl<L: Link> Driver<L> {
    /// Captures 500 ms of the sensor current of `channel`, in mA, and returns the sampling rate in Hz.
    pub async fn waveform(&mut self, channel: Channel, samples: &mut [f32; 2048]) -> Result<f32, Error<L::Io>> {
        self.capture(CaptureTask::of(channel), samples).await.map(|()| 4096.0)
    }

    /// As [`waveform`](Self::waveform), for 50 ms.
    pub async fn short_waveform(&mut self, channel: Channel, samples: &mut [f32; 2048]) -> Result<f32, Error<L::Io>> {
        self.capture(CaptureTask::of(channel) | CaptureTask::SHORT, samples).await.map(|()| 40_960.0)
    }

    /// Captures the spectrum of `channel`, in its unit, and returns the spacing of the lines in Hz. The manual advises
    /// against using the first two lines.
    pub async fn spectrum(&mut self, channel: Channel, lines: &mut [f32; 1025]) -> Result<f32, Error<L::Io>> {
        self.capture(CaptureTask::of(channel) | CaptureTask::SPECTRUM, lines).await.map(|()| 1.0)
    }

    async fn capture(&mut self, task: CaptureTask, values: &mut [f32]) -> Result<(), Error<L::Io>> {
        // The module has one buffer: a capture that is running, perhaps from a host that gave up, ends first.
        self.await_capture().await?;
        let unit = self.unit();
        self.link_mut().write_register(unit, Capture.task().address().0, task.bits()).await?;
        let done = self.await_capture().await?;
        let is_ours = |status: CaptureStatus| {
            let kind = status & (CaptureStatus::SPECTRUM | CaptureStatus::SHORT);
            let wanted = CaptureStatus::of(task) & (CaptureStatus::SPECTRUM | CaptureStatus::SHORT);
            status.contains(CaptureStatus::READY) && status.channel() == task.channel() && kind == wanted
        };
        if is_ours(done) {
            self.read_array(Capture.data(), 0, values).await?;
        }
        if is_ours(done) && is_ours(self.read(Capture.status()).await?) { Ok(()) } else { Err(Error::CaptureTaken) }
    }

    async fn await_capture(&mut self) -> Result<CaptureStatus, Error<L::Io>> {
        let deadline = self.link_mut().now() + CAPTURE_PATIENCE;
        loop {
            let status = self.read(Capture.status()).await?;
            if !status.contains(CaptureStatus::BUSY) {
                return Ok(status);
            }
            self.pause(deadline).await?;
        }
    }
}

impl<L: Link + Blocking> blocking::Driver<L> {
    wrap! {
        fn waveform(channel: Channel, samples: &mut [f32; 2048]) -> Result<f32, Error<L::Io>>;
        fn short_waveform(channel: Channel, samples: &mut [f32; 2048]) -> Result<f32, Error<L::Io>>;
        fn spectrum(channel: Channel, lines: &mut [f32; 1025]) -> Result<f32, Error<L::Io>>;
    }
}

impl Input<Mk32> {
    /// The DC current of `channel`. Calibrate it before the other two.
    pub fn dc(channel: Channel) -> Self {
        let settings = channel.calibration();
        Self::new(None, settings.current_max(), [(channel.adc().dc(), [settings.dc_adc_min(), settings.dc_adc_max()])])
    }

    /// The RMS of `channel`, which must be in that mode.
    pub fn rms(channel: Channel) -> Self {
        let (adc, settings) = (channel.adc(), channel.calibration());
        let all = (adc.rms(), [settings.rms_adc_min(), settings.rms_adc_max()]);
        let first = (adc.order1(), [settings.rms_order_adc_min(), settings.rms_order_adc_max()]);
        Self::new(None, channel.ac_max(), [all, first])
    }

    /// The peak-to-peak of `channel`, which must be in that mode.
    pub fn peak_to_peak(channel: Channel) -> Self {
        let (adc, settings) = (channel.adc(), channel.calibration());
        let all = (adc.pp(), [settings.pp_adc_min(), settings.pp_adc_max()]);
        let first = (adc.order1(), [settings.pp_order_adc_min(), settings.pp_order_adc_max()]);
        Self::new(None, channel.ac_max(), [all, first])
    }
}

impl Output<Mk32> {
    /// A current output.
    pub const fn analog(analog: Analog) -> Self {
        Self::new(None, analog.current_max(), analog.direct_dac(), [analog.dac_min(), analog.dac_max()], None)
    }
}
