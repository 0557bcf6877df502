//! The map against the manual.
