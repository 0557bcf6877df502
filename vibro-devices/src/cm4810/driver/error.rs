//! Why a procedure failed.

use core::time::Duration;

use vibrobit_regs::table::Entry;

use crate::cm4810::setup;

/// A failure of the bus `E`, or of the module behind it.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error<E: core::error::Error + 'static> {
    /// The bus failed.
    #[error(transparent)]
    Bus(E),
    /// A value is not allowed.
    #[error(transparent)]
    Value(#[from] setup::Error),
    /// A setting was read back with another value.
    #[error("wrote {expected} to {}, but read back {found}", .entry.name())]
    Unconfirmed {
        /// The setting.
        entry: Entry,
        /// What was written.
        expected: u16,
        /// What the module shows.
        found: u16,
    },
    /// The module no longer holds the settings by which its counts would be scaled.
    #[error("expected {expected} in {}, found {found}: configure the module again, it may have lost power", .entry.name())]
    SetupLost {
        /// The first setting that differs.
        entry: Entry,
        /// What the driver wrote or read before.
        expected: u16,
        /// What the module shows.
        found: u16,
    },
    /// Values were to be read one by one in function model 0 or 1.
    #[error("the module streams its values: clear fast_master in sensor_config to read them one by one")]
    Streaming,
    /// A stream was needed in function model 2 or 254.
    #[error("the module streams nothing: set fast_master in sensor_config")]
    NotStreaming,
    /// Buffers can be uploaded only under a lock.
    #[error("the buffers are not locked")]
    NotLocked,
    /// The module did not do its part in time.
    #[error("expected {expected} within {patience:?}")]
    Timeout {
        /// What did not come.
        expected: &'static str,
        /// How long the driver waited.
        patience: Duration,
    },
    /// The stream was synchronized anew during an upload, so what was delivered is void.
    #[error("the upload broke off")]
    Interrupted(#[source] flatstream::Fault),
    /// A message had the wrong length.
    #[error("expected a message of {expected} bytes, found {found}")]
    Length {
        /// What the manual says.
        expected: usize,
        /// What came.
        found: usize,
    },
    /// A stream cannot be set up, or its message is too long.
    #[error(transparent)]
    Stream(#[from] flatstream::Error),
}
