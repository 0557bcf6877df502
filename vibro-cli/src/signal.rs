//! The signal.
