//! From codes to engineering units.
