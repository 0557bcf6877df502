//! Tests through the public interface.

mod cm4810;
mod image;
mod mk11;
mod mk22;
mod mk32;
mod soundness;
mod vib8;
