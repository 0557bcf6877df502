//! Tests through the public interface.

mod event;
mod formula;
mod matrix;
mod rule;
mod support;
mod syntax;
