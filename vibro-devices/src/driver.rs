//! The host's view of a module.
