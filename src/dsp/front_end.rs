//! Takes one channel at any rate, in pieces of any size, and hands it on clean at the working rate.

use std::ops::RangeInclusive;

use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;

use super::blocks::Blocks;
use super::resampler::Resampler;
use super::simd::{LANES, vectorized};
use crate::trouble::{Explain, Trouble};

/// The rate at which every decoder works.
pub(crate) const WORKING_RATE_HZ: u32 = 8000;
/// The sample rates that a front end takes.
pub(crate) const RATES_HZ: RangeInclusive<u32> = 4000..=768_000;

/// Aliases are 75 dB down up to here. Only Morse lies higher, and at 3050 Hz they are 39 dB down.
const PASSBAND_HZ: f64 = 2750.0;
/// Input is worked in chunks of a fixed size, so that no result depends on how it arrived.
const CHUNKS_PER_SECOND: u32 = 16;
/// Two vectors, so that neither sum waits for the other.
const STRIDE: usize = 2 * LANES;
/// Some programs store floats on the scale of 32-bit integers. Anything above even that is damage.
const LOUDEST_SAMPLE: f32 = (1u64 << 32) as f32;
/// Anything below -200 dBFS is silence, and would only slow the filters with subnormal numbers.
const FAINTEST_SAMPLE: f32 = 1e-10;

/// The sample rate is outside 4 kHz to 768 kHz.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a sample rate of {rate_hz} Hz is outside {} to {} Hz", RATES_HZ.start(), RATES_HZ.end())]
#[non_exhaustive]
pub struct RateError {
    /// The rate that was refused.
    pub rate_hz: u32,
}

impl Explain for RateError {
    fn explain(&self) -> Trouble {
        Trouble::new(self, "use a rate in that range")
    }
}

/// About a sixteenth of a second of clean audio. Only the last chunk of an input is much shorter.
#[derive(Clone, Copy)]
pub(crate) struct Chunk<'a> {
    pub samples: &'a [f32],
    /// The power of the input that it was made from, at every frequency but zero.
    pub input_power: f32,
}

/// What listens to a [`FrontEnd`]. It keeps time by counting samples.
pub(crate) trait Decoder<Event>: Send + Sync {
    /// Takes the next chunk, and adds the events that it completes.
    fn process(&mut self, chunk: Chunk, events: &mut Vec<Event>);

    /// Ends the input, and adds what was still undecided or unfinished.
    fn finish(&mut self, events: &mut Vec<Event>);
}

/// Cleans and resamples one channel, once for all its decoders.
pub(crate) struct FrontEnd {
    blocks: Blocks,
    resampler: Resampler,
    resampled: Vec<f32>,
}

impl FrontEnd {
    pub fn new(rate_hz: u32) -> Result<Self, RateError> {
        Self::to_rate(rate_hz, WORKING_RATE_HZ, PASSBAND_HZ)
    }

    /// For work that needs a wider band than the decoders do.
    pub fn to_rate(rate_hz: u32, to_hz: u32, passband_hz: f64) -> Result<Self, RateError> {
        if !RATES_HZ.contains(&rate_hz) {
            return Err(RateError { rate_hz });
        }
        let length = Self::block_length(rate_hz);
        Ok(Self {
            blocks: Blocks::new(length, length),
            resampler: Resampler::new(rate_hz, to_hz, passband_hz),
            resampled: Vec::with_capacity((2 * to_hz / CHUNKS_PER_SECOND) as usize),
        })
    }

    /// How many samples of input make a chunk.
    pub fn block_length(rate_hz: u32) -> usize {
        ((rate_hz / CHUNKS_PER_SECOND) as usize).next_multiple_of(STRIDE)
    }

    /// Delivers each chunk that the samples complete.
    pub fn process(&mut self, mut samples: &[f32], mut deliver: impl FnMut(Chunk)) {
        while let Some(block) = self.blocks.next(&mut samples) {
            let input_power = convert(block, &mut self.resampler, &mut self.resampled);
            deliver(Chunk {
                samples: &self.resampled,
                input_power,
            });
        }
    }

    /// Delivers what is left at the end of the input.
    pub fn finish(mut self, deliver: impl FnOnce(Chunk)) {
        let input_power = convert(
            &self.blocks.into_rest(),
            &mut self.resampler,
            &mut self.resampled,
        );
        self.resampler.flush(&mut self.resampled);
        deliver(Chunk {
            samples: &self.resampled,
            input_power,
        });
    }
}

/// Silences a sample that is not a number, or that no audio could have.
#[inline(always)]
pub(crate) fn clean(sample: f32) -> f32 {
    let is_audio = (FAINTEST_SAMPLE..=LOUDEST_SAMPLE).contains(&sample.abs());
    if is_audio { sample } else { 0.0 }
}

/// Cleans a block straight into the resampler, and returns its power.
fn convert(block: &[f32], resampler: &mut Resampler, resampled: &mut Vec<f32>) -> f32 {
    resampled.clear();
    let power = vectorized!(clean_into(block, resampler.room_for(block.len())));
    resampler.convert(resampled);
    power
}

/// Does what [`clean`] does to each sample, and returns their variance.
#[simd]
fn clean_into<S: Simd>(simd: S, samples: &[f32], cleaned: &mut [f32]) -> f32 {
    let zero = f32x16::splat(simd, 0.0);
    let (mut sums, mut squares) = ([zero; 2], [zero; 2]);
    let (strides, rest) = samples.as_chunks::<STRIDE>();
    let (cleaned_strides, cleaned_rest) = cleaned.as_chunks_mut::<STRIDE>();
    for (stride, cleaned) in strides.iter().zip(cleaned_strides) {
        for half in 0..2 {
            let samples = f32x16::from_slice(simd, &stride[half * LANES..][..LANES]);
            let size = samples.abs();
            let is_audio = size.simd_ge(FAINTEST_SAMPLE) & size.simd_le(LOUDEST_SAMPLE);
            let samples = is_audio.select(samples, zero);
            samples.store_slice(&mut cleaned[half * LANES..][..LANES]);
            sums[half] += samples;
            squares[half] = samples.mul_add(samples, squares[half]);
        }
    }
    let [mut sum, mut square] = [
        (sums[0] + sums[1]).reduce_sum(),
        (squares[0] + squares[1]).reduce_sum(),
    ];
    for (cleaned, &sample) in cleaned_rest.iter_mut().zip(rest) {
        *cleaned = clean(sample);
        sum += *cleaned;
        square += cleaned.powi(2);
    }
    let count = samples.len().max(1) as f32;
    (square / count - (sum / count).powi(2)).max(0.0)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::dsp::statistics::spread;

    fn through_front_end(samples: &[f32], rate_hz: u32) -> Vec<f32> {
        let (mut front_end, mut output) = (FrontEnd::new(rate_hz).unwrap(), Vec::new());
        front_end.process(samples, |chunk| output.extend(chunk.samples));
        front_end.finish(|chunk| output.extend(chunk.samples));
        output
    }

    #[test]
    fn the_vector_kernel_cleans_and_measures_as_plain_arithmetic_does() {
        let mut random = fastrand::Rng::with_seed(6);
        let mut samples = [(); 5 * STRIDE + 7].map(|()| random.f32());
        let damage = [f32::NAN, f32::NEG_INFINITY, 1e30, -1e-42];
        samples[14..18].copy_from_slice(&damage);
        samples[5 * STRIDE..][..4].copy_from_slice(&damage);
        let mut cleaned = [1.0; 5 * STRIDE + 7];
        let variance = vectorized!(clean_into(&samples, &mut cleaned));
        assert_eq!(damage.map(clean), [0.0; 4]);
        assert_eq!(cleaned, samples.map(clean));
        assert!((variance - spread(cleaned.into_iter()).1.powi(2)).abs() < 1e-6);
    }

    #[test]
    fn the_output_is_as_long_as_the_input() {
        for (rate_hz, count, expected) in [(8000, 0, 0), (8000, 777, 777), (48_000, 6011, 1001)] {
            assert_eq!(
                through_front_end(&vec![0.5; count], rate_hz).len(),
                expected
            );
        }
    }

    #[test]
    fn the_highest_morse_keeps_its_level_and_its_alias_is_39_db_down() {
        for (hz, gains_db) in [(3050.0, -0.1..0.1), (4950.0, -200.0..-39.0)] {
            let tone = (0..48_000).map(|n| (TAU * hz * f64::from(n) / 48e3).sin() as f32);
            let output = through_front_end(&Vec::from_iter(tone), 48_000);
            let (_, rms) = spread(output[100..7900].iter().copied());
            let gain_db = 10.0 * (2.0 * rms * rms).log10();
            assert!(gains_db.contains(&gain_db), "{hz} Hz: {gain_db} dB");
        }
    }
}
