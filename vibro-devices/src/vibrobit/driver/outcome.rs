//! The state in which a guarded write leaves a module.

use core::fmt;

use super::Relays;
use crate::driver::Error;

/// What a guarded write did, or what a rehearsal found that it would do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Outcome {
    /// How many registers were written. With none, the relays were not touched.
    pub written: usize,
    /// How the relays were found. They are left so, but that a reset starts them anew.
    pub found: Relays,
    /// Whether all that was written will survive a reset.
    pub is_stored: bool,
    /// Whether settings of an RS485 port came into force, so that the module may have to be reached in another way.
    pub port_changed: bool,
    /// Whether the module was reset at the end.
    pub was_reset: bool,
}

/// What became of the settings after a failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Left {
    /// Nothing was written.
    Untouched,
    /// What had been written was put back, and read back.
    PutBack,
    /// The module may run on a mix of old and new settings. The stored ones are the old: a reset brings them back.
    Mixed,
    /// The stored settings may be a mix as well. Write them again with [`with_force`](super::WriteConfig::with_force).
    MixedAndStored,
    /// The new settings are all written and read back, and stored if that was asked for.
    Written,
    /// As `Written`, but the restart that completes them got no reply. The module may have moved to its new address.
    RestartUnconfirmed,
}

impl fmt::Display for Left {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Untouched => "no setting was changed",
            Self::PutBack => "the old settings were put back",
            Self::Mixed => "the module may run on a mix of old and new settings, but has stored none of the new",
            Self::MixedAndStored => "the module may run on, and have stored, a mix of old and new settings",
            Self::Written => "the new settings are in place",
            Self::RestartUnconfirmed => {
                "the new settings are in place, but the restart that completes them is unconfirmed"
            }
        })
    }
}

/// A failure of a guarded write or a command. It displays the state of the module; its source is the cause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[error("{}{left}", if *relays_blocked { STILL_BLOCKED } else { "" })]
pub struct WriteError<E> {
    #[source]
    cause: Error<E>,
    left: Left,
    relays_blocked: bool,
}

const STILL_BLOCKED: &str = "the relays are still blocked, as far as is known: free them with `unblock_logic`; ";

impl<E> WriteError<E> {
    pub(super) const fn new(cause: Error<E>, left: Left, relays_blocked: bool) -> Self {
        Self { cause, left, relays_blocked }
    }

    /// Whether the driver blocked the relays, or tried to, and has not seen them free again. If so the machine must be
    /// taken to be unprotected until [`release`](crate::driver::Driver::release) succeeds.
    pub const fn relays_blocked(&self) -> bool {
        self.relays_blocked
    }

    /// What became of the settings.
    pub const fn left(&self) -> Left {
        self.left
    }

    /// The first thing that went wrong.
    pub const fn cause(&self) -> &Error<E> {
        &self.cause
    }

    /// Gives up the cause.
    pub fn into_cause(self) -> Error<E> {
        self.cause
    }
}
