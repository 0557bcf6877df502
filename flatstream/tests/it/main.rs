//! The crate through its public interface.

mod exhaustive;
mod framing;
mod handshake;
mod link;
mod pair;
mod restart;
mod sim;
