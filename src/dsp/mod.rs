//! Filters, transforms and statistics that know nothing of alarms.

mod goertzel;
mod resampler;
mod spectrum;
pub(crate) mod statistics;

pub use goertzel::Goertzel;
pub use resampler::Resampler;
pub use spectrum::PowerSpectrum;

/// The rate at which every detector and reader works.
pub const WORKING_RATE_HZ: u32 = 8000;

/// How many `f32` the widest vector holds. Kernels work on arrays of this length, which the
/// compiler maps onto whatever vectors the processor has.
pub(crate) const LANES: usize = 16;

/// Adds the lanes pairwise: a plain `sum` must add them in order, one at a time.
#[inline(always)]
pub(crate) fn sum_lanes(lanes: [f32; LANES]) -> f32 {
    let eight: [f32; 8] = std::array::from_fn(|i| lanes[i] + lanes[i + 8]);
    let four: [f32; 4] = std::array::from_fn(|i| eight[i] + eight[i + 4]);
    (four[0] + four[2]) + (four[1] + four[3])
}

/// Sample `index` of a periodic Hann window, whose copies at half overlap sum to one.
pub(crate) fn hann(index: usize, length: usize) -> f32 {
    (std::f32::consts::PI * (index as f32 + 0.5) / length as f32)
        .sin()
        .powi(2)
}
