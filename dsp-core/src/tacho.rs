//! Shaft speed from pulse edges.
