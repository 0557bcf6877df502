//! Tests of flatstream.
