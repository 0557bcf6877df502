//! Tests of vib8.
