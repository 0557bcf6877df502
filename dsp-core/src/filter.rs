//! Fixed-point filters.
