//! Tests of mk32.
