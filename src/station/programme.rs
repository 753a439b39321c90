//! Everything that one command sends: tones, speech and waits.
