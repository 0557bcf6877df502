//! The module's behaviour.
