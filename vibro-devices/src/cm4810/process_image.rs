//! The registers that travel in every bus cycle.

use flatstream::Frame;
use vibrobit_regs::cm4810::{Control, Status};

/// What the host sends. The two frames stay idle in function models 2 and 254.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Outputs {
    /// Control01.
    pub control: Control,
    /// AnalogInputControlByte01: a bit for each channel.
    pub analog_control: u16,
    /// ActSpeed01-04, in 0.01 Hz.
    pub speeds: [u16; 4],
    /// AnalogInputSamples01-04.
    pub analog_samples: [u16; 4],
    /// ParameterOutputSequence01.
    pub value_stream: Frame<0>,
    /// BufferOutputSequence01 and BufferTxByte01-04.
    pub buffer_stream: Frame<4>,
}

/// What the module sends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Inputs {
    /// Status01.
    pub status: Status,
    /// AnalogInput01-04.
    pub analog: [i16; 4],
    /// ParameterInputSequence01 and ParameterRxByte01-13.
    pub value_stream: Frame<13>,
    /// BufferInputSequence01 and BufferRxByte01-05.
    pub buffer_stream: Frame<5>,
}
