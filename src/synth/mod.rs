//! A signal as a list of tones and gaps, and its samples.
