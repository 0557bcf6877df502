//! Levels of frequency bands.
