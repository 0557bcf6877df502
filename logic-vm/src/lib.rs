#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]
#![warn(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

mod error;
pub mod event;
pub mod formula;
pub mod matrix;
mod mk22;
pub mod rule;
mod syntax;

pub use error::{BytecodeError, CompileError, CompileErrorKind};
