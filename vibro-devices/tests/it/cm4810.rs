//! Tests of cm4810.
