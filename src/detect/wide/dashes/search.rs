//! Finds the bins in which a long tone has just stopped.

use std::ops::Range;

use arrayvec::ArrayVec;
use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;

use crate::detect::limits::DASH_PITCHES_HZ;
use crate::detect::wide_spectrogram::{BINS, WideSpectrogram, bin_at};
use crate::dsp::{LANES, vectorized};

/// Levels are averaged over blocks of 0.2 s, so that any space of 0.6 s holds two.
const BLOCK_FRAMES: usize = 6;
/// A dash that has just ended covered these blocks, counted back from now, and its space is in later ones.
pub(super) const MARK_FRAMES_AGO: Range<usize> = 9 * BLOCK_FRAMES..18 * BLOCK_FRAMES;
/// The level of a tone at about -10 dB, and how far it must drop, in octaves.
const LEAST_LEVEL: f32 = 2.4;
const LEAST_DROP: f32 = 1.4;
/// Bounds the work in a crowded band.
const MOST_BINS: usize = 3;

/// The loudest first, so that a tone comes before its harmonics.
pub(super) fn stopped_tones(spectrogram: &WideSpectrogram, end: i64) -> ArrayVec<usize, MOST_BINS> {
    let (mut levels, mut drops) = ([0.0; BINS], [0.0; BINS]);
    vectorized!(measure(spectrogram, end, &mut levels, &mut drops));
    let has_stopped = |&bin: &usize| {
        drops[bin] > LEAST_DROP
            && levels[bin] > LEAST_LEVEL.max(levels[bin - 1])
            && levels[bin] >= levels[bin + 1]
    };
    let mut bins: ArrayVec<usize, BINS> = (bin_at(*DASH_PITCHES_HZ.start())
        ..=bin_at(*DASH_PITCHES_HZ.end()))
        .filter(has_stopped)
        .collect();
    bins.sort_unstable_by(|&a, &b| levels[b].total_cmp(&levels[a]));
    bins.into_iter().take(MOST_BINS).collect()
}

/// Each bin's mean level where the dash should be, and how far it has dropped since.
#[simd]
fn measure<S: Simd>(
    simd: S,
    spectrogram: &WideSpectrogram,
    end: i64,
    levels: &mut [f32; BINS],
    drops: &mut [f32; BINS],
) {
    let zero = f32x16::splat(simd, 0.0);
    let [mark_start, mark_end] =
        [MARK_FRAMES_AGO.end, MARK_FRAMES_AGO.start].map(|ago| end - ago as i64);
    for first_bin in (0..BINS).step_by(LANES) {
        let mut sum = zero;
        for frame in spectrogram.frames(mark_start..mark_end).step_by(2) {
            sum += frame.levels(simd, first_bin);
        }
        let level = sum * (2.0 / MARK_FRAMES_AGO.len() as f32);
        if !level.simd_gt(LEAST_LEVEL / 2.0).any_true() {
            continue;
        }
        let (mut lowest, mut previous) = (level, zero + f32::INFINITY);
        for first in (mark_end..end).step_by(BLOCK_FRAMES) {
            let mut block = zero;
            for frame in spectrogram.frames(first..first + BLOCK_FRAMES as i64) {
                block += frame.levels(simd, first_bin);
            }
            lowest = lowest.min((block + previous) * (0.5 / BLOCK_FRAMES as f32));
            previous = block;
        }
        level.store_slice(&mut levels[first_bin..][..LANES]);
        (level - lowest).store_slice(&mut drops[first_bin..][..LANES]);
    }
}
