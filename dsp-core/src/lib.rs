#![doc = include_str!("../README.md")]
#![no_std]
#![deny(unsafe_code)]
#![warn(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

#[cfg(target_arch = "x86_64")]
mod avx2;
pub mod band;
pub mod calibration;
pub mod detector;
pub mod diagnosis;
pub mod envelope;
pub mod fft;
pub mod filter;
pub mod order;
pub mod quality;
pub mod spectrum;
pub mod stats;
pub mod tacho;
pub mod window;
