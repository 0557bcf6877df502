//! Tests through the public interface.

mod band;
mod calibration;
mod detector;
mod diagnosis;
mod envelope;
mod fft;
mod filter;
mod order;
mod quality;
mod spectrum;
mod stats;
mod tacho;
mod window;
