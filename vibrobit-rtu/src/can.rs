//! The measurement telegrams that Vibrobit modules send on CAN 2.0B.
//!
//! The manuals give the payloads but not the layout of the 29-bit identifier, which is therefore the caller's. Nor do
//! they give the order of bytes: it is taken to be that of the modules' memory, little-endian.
//!
//! ```
//! use vibrobit_rtu::can::{Module, Parameter, Telegram};
//!
//! let telegram = Telegram::parse(Module::Mk22, &[0x42, 0x00, 0x00, 0x00, 0xC0, 0x3F, 0x01, 0x00])?;
//! assert_eq!((telegram.channel(), telegram.parameter(), telegram.value()), (2, Parameter::Maximum, 1.5));
//! # Ok::<(), vibrobit_rtu::can::Error>(())
//! ```

use crate::buffer::copy;

/// The kind of module that sends a telegram, which decides its layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Module {
    /// Seven bytes: code, value, channel status, module status (MK11 manual, figure 7).
    Mk11,
    /// Eight bytes: code, module status, value, 16 bits of channel status (MK22 manual, figure 32 and table 21).
    Mk22,
    /// As the MK22, with the main value only (MK32 manual, figure 12 and table 10).
    Mk32,
}

/// Which of a channel's values a telegram carries. Only the MK22 sends more than the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Parameter {
    /// The measured value.
    Main,
    /// Its minimum.
    Minimum,
    /// Its maximum.
    Maximum,
    /// The first additional parameter.
    Additional1,
    /// The second additional parameter.
    Additional2,
}

impl Parameter {
    /// In the order of their codes, and of the bits that enable them in the MK22.
    pub const ALL: &[Self] = &[Self::Main, Self::Minimum, Self::Maximum, Self::Additional1, Self::Additional2];
}

/// Why something is not a telegram of the module in question.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum Error {
    #[error("expected a payload of {expected} bytes, got {found}")]
    Length { expected: usize, found: usize },
    #[error("the module sends no telegram with the code {0:#04X}")]
    Code(u8),
    #[error("expected a channel from 1 to {max}, got {found}")]
    Channel { found: u8, max: u8 },
    #[error("the module sends only the main value, got {0:?}")]
    Parameter(Parameter),
    #[error("expected an extended data frame, got a standard or a remote one")]
    FrameKind,
}

/// One value of one channel, with the status that says whether to trust it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Telegram {
    module: Module,
    channel: u8,
    parameter: Parameter,
    value: f32,
    channel_status: u16,
    module_status: u8,
}

const FIRST_CODE: u8 = 0x30;

impl Telegram {
    /// A telegram for `channel`, counted from 1, with every status bit clear.
    pub const fn new(module: Module, channel: u8, parameter: Parameter, value: f32) -> Result<Self, Error> {
        let max = if matches!(module, Module::Mk11) { 2 } else { 4 };
        if channel == 0 || channel > max {
            Err(Error::Channel { found: channel, max })
        } else if !matches!(module, Module::Mk22) && !matches!(parameter, Parameter::Main) {
            Err(Error::Parameter(parameter))
        } else {
            Ok(Self { module, channel, parameter, value, channel_status: 0, module_status: 0 })
        }
    }

    /// Sets the low byte of the module's status word, and the channel's, of which an MK11 has only the low byte.
    #[must_use]
    pub const fn with_status(mut self, module_status: u8, channel_status: u16) -> Self {
        self.module_status = module_status;
        self.channel_status = if matches!(self.module, Module::Mk11) { channel_status & 0xFF } else { channel_status };
        self
    }

    /// Checks the payload of a CAN frame from `module`.
    pub fn parse(module: Module, payload: &[u8]) -> Result<Self, Error> {
        let (code, value, module_status, channel_status) = match (module, payload) {
            (Module::Mk11, &[code, v0, v1, v2, v3, channel, status]) => (code, [v0, v1, v2, v3], status, [channel, 0]),
            (Module::Mk22 | Module::Mk32, &[code, status, v0, v1, v2, v3, low, high]) => {
                (code, [v0, v1, v2, v3], status, [low, high])
            }
            _ => return Err(Error::Length { expected: payload_len(module), found: payload.len() }),
        };
        let offset = code.checked_sub(FIRST_CODE).ok_or(Error::Code(code))?;
        let (channel, parameter) = if module == Module::Mk11 { (offset, 0) } else { (offset >> 4, offset & 0x0F) };
        let parameter = *Parameter::ALL.get(usize::from(parameter)).ok_or(Error::Code(code))?;
        let telegram =
            Self::new(module, channel + 1, parameter, f32::from_le_bytes(value)).map_err(|_| Error::Code(code))?;
        Ok(telegram.with_status(module_status, u16::from_le_bytes(channel_status)))
    }

    /// Writes the payload to the start of `out` and returns it.
    pub fn encode<'a>(&self, out: &'a mut [u8; 8]) -> &'a [u8] {
        let [v0, v1, v2, v3] = self.value.to_le_bytes();
        let [low, high] = self.channel_status.to_le_bytes();
        match self.module {
            Module::Mk11 => copy(out, [self.code(), v0, v1, v2, v3, low, self.module_status]),
            Module::Mk22 | Module::Mk32 => copy(out, [self.code(), self.module_status, v0, v1, v2, v3, low, high]),
        };
        out.get(..payload_len(self.module)).unwrap_or_default()
    }

    /// Checks a frame from `module`, whatever its identifier.
    #[cfg(feature = "embedded-can")]
    pub fn from_frame(module: Module, frame: &impl embedded_can::Frame) -> Result<Self, Error> {
        if frame.is_extended() && frame.is_data_frame() {
            Self::parse(module, frame.data())
        } else {
            Err(Error::FrameKind)
        }
    }

    /// A frame with the identifier `id`; `None` if `F` cannot hold eight bytes.
    #[cfg(feature = "embedded-can")]
    pub fn to_frame<F: embedded_can::Frame>(&self, id: embedded_can::ExtendedId) -> Option<F> {
        F::new(id, self.encode(&mut [0; 8]))
    }

    /// The first byte of the payload, which names the channel and the parameter.
    pub const fn code(&self) -> u8 {
        let stride = if matches!(self.module, Module::Mk11) { 1 } else { 0x10 };
        FIRST_CODE + (self.channel - 1) * stride + self.parameter as u8
    }

    /// The kind of module that sends it.
    pub const fn module(&self) -> Module {
        self.module
    }

    /// The channel, counted from 1.
    pub const fn channel(&self) -> u8 {
        self.channel
    }

    /// Which of the channel's values this is.
    pub const fn parameter(&self) -> Parameter {
        self.parameter
    }

    /// The value, in the channel's unit.
    pub const fn value(&self) -> f32 {
        self.value
    }

    /// The channel's status word.
    pub const fn channel_status(&self) -> u16 {
        self.channel_status
    }

    /// The low byte of the module's status word.
    pub const fn module_status(&self) -> u8 {
        self.module_status
    }
}

const fn payload_len(module: Module) -> usize {
    if matches!(module, Module::Mk11) { 7 } else { 8 }
}
