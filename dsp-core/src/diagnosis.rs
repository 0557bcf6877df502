//! From spectra to findings.
