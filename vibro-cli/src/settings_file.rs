//! The settings_file.
