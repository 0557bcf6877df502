//! Why a driver failed.

use vibrobit_regs::Address;
use vibrobit_rtu::{Unit, client};

/// Why a driver failed. `E` is the error of the link's transport.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum Error<E> {
    /// An exchange failed, or the module refused it.
    #[error(transparent)]
    Link(#[from] client::Error<E>),
    /// The registers belong to another kind of module. Nothing was sent.
    #[error("expected registers of {expected}, not of {found}")]
    Device { expected: &'static str, found: &'static str },
    /// Nothing was sent.
    #[error("the register at {0} cannot be read")]
    Unreadable(Address),
    /// Nothing was sent.
    #[error("the register at {0} cannot be written")]
    Unwritable(Address),
    /// More elements than the array has, or more bytes than the snapshot holds. Nothing was sent.
    #[error("asked for {asked}, but there is room for {max}")]
    TooMany { max: usize, asked: usize },
    /// A guarded write takes settings only. Nothing was sent.
    #[error("the register at {0} is not a setting")]
    NotSetting(Address),
    /// A known float makes sense only with its words swapped. Nothing was changed.
    #[error("the module sends the words of a 32-bit value in the other order")]
    WordOrder,
    /// A change is too scattered for a single-write permission.
    #[error("the change takes {0} transactions, and with the relays live it must be one")]
    NotOneWrite(usize),
    /// A port changes with a reset, which only stored settings survive.
    #[error("the settings of an RS485 port cannot be changed without storing them")]
    PortNotStored,
    /// Two modules at one address would garble each other's replies and obey each other's commands.
    #[error("another module on this line answers at address {0}")]
    AddressTaken(Unit),
    /// The module took a write, and holds something else.
    #[error("the register at {0} does not read back as it was written")]
    ReadBack(Address),
    /// The module's status word says so.
    #[error("the module cannot store settings: its memory is faulty or write-protected")]
    Storage,
    /// The block ended in the middle of a guarded write.
    #[error("the module restarted, or someone freed its relays, in the middle of the change")]
    BlockLost,
    /// The caller has to block the relays, and to free them afterwards.
    #[error("this command is safe only while the relays stay blocked, and they are not")]
    NotBlocked,
    /// The caller's flag was set.
    #[error("interrupted")]
    Interrupted,
    /// The flag that follows a command never did.
    #[error("the module took the command, but its status does not show it carried out")]
    Stalled,
    /// The module has one buffer for all hosts.
    #[error("the capture was cancelled, or replaced by another")]
    CaptureTaken,
    /// A capture that follows the shaft cannot begin.
    #[error("the channel does not measure eccentricity, or the shaft is stopped or outside its limits of speed")]
    NoSpeed,
    /// The range that gives the points of a calibration is not set.
    #[error("the top of the range, at {0}, is not above its bottom")]
    NoRange(Address),
    /// Readings of a reference differ by more than 1% and two codes.
    #[error("the input is not steady: it reads from {least} to {most} codes")]
    Unsteady { least: u32, most: u32 },
    /// A reference reads 0.
    #[error("the input reads 0 codes: there is no signal, or the channel is off or in another mode")]
    NoSignal,
    /// The reference was not changed between the points, or they were swapped.
    #[error("the high point, {high} codes, is not clearly above the low point, {low} codes")]
    NoSpan { low: u32, high: u32 },
    /// The meter's readings do not rise with the code, or the output cannot give the currents of its range.
    #[error("by these readings the range of the output lies outside the DAC codes 1 to 4095")]
    OutOfReach,
}

#[allow(dead_code, reason = "each device is optional")]
impl<E> Error<E> {
    /// Whether the module itself answered with an exception.
    pub(crate) const fn is_refusal(&self) -> bool {
        matches!(self, Self::Link(error) if error.exception().is_some() && !error.is_timeout())
    }

    /// Whether the request or its reply was lost, so that another try may succeed.
    pub(crate) const fn is_lost(&self) -> bool {
        matches!(self, Self::Link(_)) && !self.is_refusal()
    }
}
