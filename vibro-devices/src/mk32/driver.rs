//! The host's view of the module.
