//! Tests of mk11.
