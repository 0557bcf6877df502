//! Tests of mk22.
