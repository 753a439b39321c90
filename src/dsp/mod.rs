//! The front end, and the buffers, filters, transforms and statistics behind every decoder. None of
//! it knows anything of alarms.

mod agc;
mod band_pass;
mod blocks;
#[cfg(feature = "files")]
mod channelizer;
#[cfg(feature = "files")]
mod demodulator;
mod fft;
mod front_end;
mod goertzel;
mod goertzel_bank;
mod resampler;
mod ring;
mod simd;
pub(crate) mod statistics;

pub(crate) use agc::Agc;
pub(crate) use band_pass::band_pass;
pub(crate) use blocks::Blocks;
#[cfg(feature = "files")]
pub use demodulator::Demodulation;
pub(crate) use fft::{Fft, HANN_BANDWIDTH_BINS, PowerSpectrum, hann};
pub use front_end::*;
pub(crate) use goertzel::Goertzel;
pub(crate) use goertzel_bank::GoertzelBank;
pub(crate) use resampler::Resampler;
pub(crate) use ring::Ring;
pub(crate) use simd::{Aligned, LANES, correlate, greater, lesser, sum_each, vectorized};
#[cfg(feature = "files")]
pub(crate) use {
    channelizer::{Channelizer, IQ_RATES_HZ},
    demodulator::AudioDemodulator,
};
