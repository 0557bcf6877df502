//! Tests of tacho.
