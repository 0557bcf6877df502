//! Tests through the public interface.

#[cfg(feature = "cm4810")]
mod cm4810;
mod commissioning;
#[cfg(feature = "mk11")]
mod mk11;
#[cfg(feature = "mk22")]
mod mk22;
#[cfg(feature = "mk32")]
mod mk32;
mod settings;
#[cfg(feature = "vib8")]
mod vib8;
#[cfg(any(feature = "mk11", feature = "mk22", feature = "mk32"))]
mod vibrobit;
