//! Seeded noise, fading, static and mistuning, for practice audio, tests and benchmarks.
