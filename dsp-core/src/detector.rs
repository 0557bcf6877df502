//! Decisions over time.
