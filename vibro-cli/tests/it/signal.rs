//! Tests of signal.
