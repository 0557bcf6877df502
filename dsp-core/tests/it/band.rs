//! Tests of band.
