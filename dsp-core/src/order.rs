//! Harmonics of the shaft speed.
