//! Amplitude spectra.
