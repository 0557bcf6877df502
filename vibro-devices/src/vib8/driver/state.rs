//! A channel's state, CHST, as it is now or as it was saved with a waveform.

use logic_vm::event::Truth;
use vibrobit_regs::vib8::{
    CH1, Channel, ChannelStatus, Measurement, MeasurementFlags as Flags, Quantity, Scaled, Vib8,
};
use vibrobit_regs::{Address, Encoding, ReadOnly, Register};
use vibrobit_rtu::link::Link;

use super::{Driver, Error};
use crate::vib8::STATE_BYTES;

/// The results of one scan of one channel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct ChannelState {
    /// Whether there was a scan, and what it found of the sensor.
    pub status: ChannelStatus,
    /// By [`Measurement::index`].
    pub measurements: [Reading; Measurement::COUNT],
}

/// One measurement of a [`ChannelState`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Reading {
    /// What it measures.
    pub quantity: Quantity,
    /// The RMS in m/s² or mm/s, limited to the scale. `None` where the register holds the failure value instead.
    pub value: Option<f32>,
    /// The value as a share of the scale.
    pub level: Scaled,
    /// The level that changes are measured from, once there is one.
    pub baseline: Option<Scaled>,
    /// Whether this scan moved the baseline.
    pub has_changed: bool,
    /// The warning: [`Truth::Z`] if it is off or there is no value.
    pub warning: Truth,
    /// The stop alarm, likewise.
    pub stop: Truth,
}

impl ChannelState {
    pub(super) fn decode(bytes: &[u8]) -> Self {
        let start = CH1.status().address();
        let status = value_in(bytes, start, CH1.status());
        let reading = |measurement: Measurement| {
            let flags = value_in(bytes, start, measurement.flags());
            let truth =
                |raised, undefined| if flags.contains(undefined) { Truth::Z } else { flags.contains(raised).into() };
            let quantity = value_in(bytes, start, measurement.measured_quantity());
            let is_valid = status == ChannelStatus::Ok && quantity != Quantity::Unused && !flags.contains(Flags::FAULT);
            Reading {
                quantity,
                value: is_valid.then(|| value_in(bytes, start, measurement.value())),
                level: value_in(bytes, start, measurement.level()),
                baseline: flags.contains(Flags::BASELINE_VALID).then(|| value_in(bytes, start, measurement.baseline())),
                has_changed: flags.contains(Flags::CHANGE),
                warning: truth(Flags::WARNING, Flags::WARNING_UNDEFINED),
                stop: truth(Flags::STOP, Flags::STOP_UNDEFINED),
            }
        };
        let mut all = Measurement::all(CH1);
        Self { status, measurements: core::array::from_fn(|_| reading(all.next().unwrap_or(CH1.acceleration()))) }
    }
}

/// The value of `register` in `bytes`, which were read from `start`.
pub(super) fn value_in<E: Encoding>(bytes: &[u8], start: Address, register: Register<Vib8, E, ReadOnly>) -> E::Value {
    E::decode(bytes.get(2 * usize::from(register.address().0.wrapping_sub(start.0))..).unwrap_or_default())
}

impl<L: Link> Driver<L> {
    /// Reads a channel's results in one transaction, so that all are of the same scan.
    pub async fn channel_state(&mut self, channel: Channel) -> Result<ChannelState, Error<L::Io>> {
        Ok(ChannelState::decode(&self.read_block::<STATE_BYTES>(channel.status().address()).await?))
    }

    pub(super) async fn read_block<const N: usize>(&mut self, start: Address) -> Result<[u8; N], Error<L::Io>> {
        let (unit, mut bytes) = (self.unit(), [0; N]);
        self.link_mut().read_image(unit, start.0, &mut bytes).await?;
        Ok(bytes)
    }
}
