//! Filters, transforms and oscillators that know nothing of alarms.

mod resampler;

pub use resampler::Resampler;

/// The rate at which every detector and reader works.
pub const WORKING_RATE_HZ: u32 = 8000;
