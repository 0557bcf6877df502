//! Tests of detector.
