//! Why a driver failed.

use vibrobit_regs::Address;
use vibrobit_rtu::client;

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
}
