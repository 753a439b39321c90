//! Reads recordings and pipes, by content.
