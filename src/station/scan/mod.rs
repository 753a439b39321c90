//! Scans recordings, folders and pipes.
