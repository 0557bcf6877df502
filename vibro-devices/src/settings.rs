//! A module's settings, by name.
