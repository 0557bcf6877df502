//! L-Card VIB-8.
