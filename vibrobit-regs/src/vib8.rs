//! Register map.
