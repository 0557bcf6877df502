//! Tests through the public interface.

mod analyze;
mod cm4810;
mod commissioning;
mod compatibility;
mod decode;
mod demo;
#[cfg(unix)]
mod docs;
mod flatstream;
mod interop;
mod logic;
mod mk11;
mod mk22;
mod read;
mod replay;
mod scan;
mod serve;
mod settings_file;
mod sim;
mod support;
mod vib8;
