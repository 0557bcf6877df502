//! Amplitude demodulation.
