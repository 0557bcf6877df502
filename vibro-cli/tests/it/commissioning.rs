//! Tests of commissioning.
