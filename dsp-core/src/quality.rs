//! Noise and distortion of a spectrum.
