//! Tests of spectrum.
