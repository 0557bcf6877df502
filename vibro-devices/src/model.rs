//! What all models share.
//!
//! A model is a module's behaviour with no I/O. Its clock is its ADC: time passes as samples are handed in.

pub(crate) mod section;
mod storage;

pub use storage::{RamStorage, StorageError};
