//! Plays to and records from a sound card.
