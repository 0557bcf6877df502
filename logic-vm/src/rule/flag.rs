//! The registers that rules read, their codes and their names.

use core::fmt;

use crate::{CompileErrorKind as Kind, mk22};

/// Whose registers and notation a rule uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Dialect {
    /// Flags go by their codes: `1Op3 & !1ChE | ErrLD`.
    Mk22,
    /// Flags go by register and bit: `Rtp.2 & !Rer.0 | Rdv.7`.
    Mk32,
}

impl Dialect {
    /// Every flag that a rule can read.
    pub fn flags(self) -> impl Iterator<Item = Flag> {
        (0..16).flat_map(move |code| (0..32).map_while(move |bit| Flag::decode(self, code, bit)))
    }

    /// MK32 table 23 and MK22 table 37.
    fn register(self, code: u8) -> Option<Register> {
        Some(match (self, code) {
            (_, 0x02) => Register::Global,
            (_, 0x04) => Register::Channel1,
            (_, 0x05) => Register::Channel2,
            (_, 0x06) => Register::Channel3,
            (_, 0x07) => Register::Channel4,
            (Self::Mk22, 0x0A) => Register::System,
            (Self::Mk22, 0x0B) => Register::SystemAdd,
            (Self::Mk32, 0x08) => Register::Frequency1,
            (Self::Mk32, 0x09) => Register::Frequency2,
            (Self::Mk32, 0x0A) => Register::Orders,
            (Self::Mk32, 0x0B) => Register::Device,
            (Self::Mk32, 0x0C) => Register::Errors,
            (Self::Mk32, 0x0D) => Register::JumpLatched,
            (Self::Mk32, 0x0E) => Register::JumpActive,
            (Self::Mk32, 0x0F) => Register::Setpoints,
            _ => return None,
        })
    }
}

/// A register that rules read. One that a module lacks is never read in its dialect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Register {
    /// `Mg`: the memory that the rules of one cycle share.
    Global,
    /// The status of channel 1: `Rch1` on the MK32, `1ChO` to `1Mnp` on the MK22.
    Channel1,
    /// The status of channel 2.
    Channel2,
    /// The status of channel 3.
    Channel3,
    /// The status of channel 4.
    Channel4,
    /// MK32 `Rchf1`: the status of frequency channel 1.
    Frequency1,
    /// MK32 `Rchf2`: the status of frequency channel 2.
    Frequency2,
    /// MK32 `Rvr`: the status of the order measurement.
    Orders,
    /// MK32 `Rdv`: DeviceStatus.
    Device,
    /// MK32 `Rer`, also spelt `Reg`: CommonError.
    Errors,
    /// MK32 `Rjl`: ControlJumpLatch.
    JumpLatched,
    /// MK32 `Rja`: ControlJumpActive.
    JumpActive,
    /// MK32 `Rtp`: ControlPoint, with setpoint 1 in bit 0.
    Setpoints,
    /// MK22 StatusSys.
    System,
    /// MK22 StatusSysAdd.
    SystemAdd,
}

impl Register {
    pub(super) const COUNT: usize = Self::SystemAdd as usize + 1;

    /// The status registers of channels 1 to 4.
    pub const CHANNELS: [Self; 4] = [Self::Channel1, Self::Channel2, Self::Channel3, Self::Channel4];

    fn width(self) -> u8 {
        if self == Self::Setpoints { 32 } else { 16 }
    }

    fn notation(self, dialect: Dialect) -> Notation {
        match (dialect, self) {
            (Dialect::Mk22, Self::Channel1) => Notation::Codes("1", &mk22::CHANNEL),
            (Dialect::Mk22, Self::Channel2) => Notation::Codes("2", &mk22::CHANNEL),
            (Dialect::Mk22, Self::Channel3) => Notation::Codes("3", &mk22::CHANNEL),
            (Dialect::Mk22, Self::Channel4) => Notation::Codes("4", &mk22::CHANNEL),
            (_, Self::System) => Notation::Codes("", &mk22::SYSTEM),
            (_, Self::SystemAdd) => Notation::Codes("", &mk22::SYSTEM_ADD),
            (_, Self::Global) => Notation::Dotted("Mg"),
            (_, Self::Channel1) => Notation::Dotted("Rch1"),
            (_, Self::Channel2) => Notation::Dotted("Rch2"),
            (_, Self::Channel3) => Notation::Dotted("Rch3"),
            (_, Self::Channel4) => Notation::Dotted("Rch4"),
            (_, Self::Frequency1) => Notation::Dotted("Rchf1"),
            (_, Self::Frequency2) => Notation::Dotted("Rchf2"),
            (_, Self::Orders) => Notation::Dotted("Rvr"),
            (_, Self::Device) => Notation::Dotted("Rdv"),
            (_, Self::Errors) => Notation::Dotted("Rer"),
            (_, Self::JumpLatched) => Notation::Dotted("Rjl"),
            (_, Self::JumpActive) => Notation::Dotted("Rja"),
            (_, Self::Setpoints) => Notation::Dotted("Rtp"),
        }
    }
}

enum Notation {
    /// A name, a dot and the bit's number.
    Dotted(&'static str),
    /// A prefix and a code for each bit.
    Codes(&'static str, &'static [&'static str; 16]),
}

/// One bit of a register. Displays as its name in the manual.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Flag {
    dialect: Dialect,
    register: Register,
    code: u8,
    bit: u8,
}

impl Flag {
    /// The register that holds the flag.
    pub fn register(self) -> Register {
        self.register
    }

    /// The flag's bit, from 0.
    pub fn bit(self) -> u8 {
        self.bit
    }

    pub(super) fn mask(self) -> u32 {
        1 << (self.bit % 32)
    }

    pub(super) fn code(self) -> u8 {
        self.code
    }

    pub(super) fn is_global(self) -> bool {
        self.register == Register::Global
    }

    pub(super) fn decode(dialect: Dialect, code: u8, bit: u8) -> Option<Self> {
        let register = dialect.register(code).filter(|register| bit < register.width())?;
        Some(Self { dialect, register, code, bit })
    }

    pub(super) fn parse(dialect: Dialect, name: &str) -> Result<Self, Kind> {
        let (head, digits) = name.split_once('.').unwrap_or((name, ""));
        // The MK32 manual defines `Reg` and then uses `Rer`.
        let head = if head.eq_ignore_ascii_case("Reg") { "Rer" } else { head };
        for (code, register) in (0..16).filter_map(|code| Some((code, dialect.register(code)?))) {
            match register.notation(dialect) {
                Notation::Dotted(prefix) if head.eq_ignore_ascii_case(prefix) => {
                    if digits.is_empty() {
                        return Err(Kind::Expected("a dot and a bit number after the register"));
                    }
                    let flag = digits.parse().ok().and_then(|bit| Self::decode(dialect, code, bit));
                    return flag.ok_or(Kind::NoSuchBit(register.width()));
                }
                Notation::Codes(prefix, codes) => {
                    if let Some(bit) = mk22::position(name, prefix, codes) {
                        return Ok(Self { dialect, register, code, bit: bit as u8 });
                    }
                }
                Notation::Dotted(_) => {}
            }
        }
        Err(Kind::UnknownName(match dialect {
            Dialect::Mk22 => "a flag's code, such as 1Op1 or ErrLD, or Mg.0 to Mg.15",
            Dialect::Mk32 => "a bit of Rtp, Rjl, Rja, Rer, Rdv, Rvr, Rch1 to Rch4, Rchf1, Rchf2 or Mg, such as Rtp.0",
        }))
    }
}

impl fmt::Display for Flag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.register.notation(self.dialect) {
            Notation::Dotted(name) => write!(f, "{name}.{}", self.bit),
            Notation::Codes(prefix, codes) => write!(f, "{prefix}{}", codes[usize::from(self.bit % 16)]),
        }
    }
}
