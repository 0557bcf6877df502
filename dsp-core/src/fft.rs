//! The fixed-point real FFT.
