//! Rough bits for every pair of tones, to search for a pattern in.

use std::array::from_fn;

use fearless_simd::Simd;
use fearless_simd_macros::simd;

use super::bank::{FRAMES_PER_POINT, HF_TONE_STEP, HF_TONES, POINTS_PER_BIT};
use super::modulation::{FRAMES_PER_BIT, Modulation};
use super::tuning::Tuning;
use crate::dsp::{lesser, vectorized};

/// The searches take this many bits at a time, which is whole blocks on either band.
pub(crate) const SEARCH_BITS: usize = 60;
/// On MF/HF a signal's tones are this many of the bank's apart, which is 167 Hz.
const HF_SHIFT: usize = 4;
/// The pairs that are sliced, which make whole vectors.
const HF_PAIRS: usize = HF_TONES - 2 * HF_SHIFT;
/// How much of each point goes into a tone's mean: a memory of 24 bits.
const MEAN_GAIN: f32 = 1.0 / (24 * POINTS_PER_BIT) as f32;
/// The means move only after this many points, so that no point waits for the last.
const GROUP: usize = 5;
/// A crash of static counts as no more than this many times the mean.
const MOST_OVER_MEAN: f32 = 5.0;
/// Keeps the means from sinking to where arithmetic is slow and recovery long.
const FLOOR: f32 = 1e-7;

/// The latest 256 bits of one pair of tones, taken at one point in each bit. The newest is the top
/// bit of the first word. On the lower sideband they come inverted.
#[derive(Clone, Copy, Default)]
pub(crate) struct BitHistory([u64; 4]);

impl BitHistory {
    /// The 64 bits that ended up to 191 bits ago, with the newest on top.
    #[inline(always)]
    pub(crate) fn ending(&self, bits_ago: usize) -> u64 {
        let (word, shift) = (bits_ago / 64, bits_ago % 64);
        self.0[word] << shift | self.0[word + 1] >> 1 >> (63 - shift)
    }
}

/// What one pair of tones held at one frame.
#[derive(Clone, Copy)]
pub(crate) struct RoughBits {
    pub(crate) frame: i64,
    /// The pair, taken to be on the upper sideband.
    pub(super) tuning: Tuning,
    /// The latest three runs of [`SEARCH_BITS`], each at the top of its word.
    pub(crate) runs: [u64; 3],
}

pub(crate) struct BitSlicer {
    means: [f32; HF_TONES],
    /// For each point in a bit, the bits of each pair that have come since the last search.
    newest: [[u64; HF_PAIRS]; POINTS_PER_BIT],
    /// For each pair, and then each point in a bit.
    histories: Vec<[BitHistory; POINTS_PER_BIT]>,
    point_count: i64,
}

impl BitSlicer {
    pub fn new(modulation: Modulation) -> Self {
        let pairs = if modulation == Modulation::HF {
            HF_PAIRS
        } else {
            1
        };
        Self {
            means: [FLOOR; _],
            newest: [[0; _]; _],
            histories: vec![Default::default(); pairs],
            point_count: 0,
        }
    }

    /// Takes the bank's magnitudes for the next block.
    pub fn push(&mut self, magnitudes: &[f32]) {
        vectorized!(slice(self, magnitudes));
        if !self.is_search_due() {
            return;
        }
        for (pair, histories) in self.histories.iter_mut().enumerate() {
            for (BitHistory(words), newest) in histories.iter_mut().zip(&self.newest) {
                let before = [
                    newest[pair] >> (64 - SEARCH_BITS),
                    words[0],
                    words[1],
                    words[2],
                ];
                *words = from_fn(|at| before[at] << (64 - SEARCH_BITS) | words[at] >> SEARCH_BITS);
            }
        }
    }

    fn is_search_due(&self) -> bool {
        self.point_count % (SEARCH_BITS * POINTS_PER_BIT) as i64 == 0
    }

    /// The first frame that has not been sliced.
    pub fn end_frame(&self) -> i64 {
        self.point_count * FRAMES_PER_POINT as i64
    }

    /// If the latest block completes a run of bits, reports each place in it that `mark` picks. That
    /// sets a bit for each, with the newest on top. Both should be inlined, to be run on vectors.
    #[inline]
    pub(crate) fn search(&self, mark: impl Fn(&BitHistory) -> u64, report: impl FnMut(RoughBits)) {
        if self.is_search_due() {
            vectorized!(search(self, mark, report));
        }
    }
}

#[simd]
fn search<S: Simd, Mark: Fn(&BitHistory) -> u64, Report: FnMut(RoughBits)>(
    _: S,
    slicer: &BitSlicer,
    mark: Mark,
    mut report: Report,
) {
    let shift = if slicer.histories.len() == 1 {
        1
    } else {
        HF_SHIFT * HF_TONE_STEP
    };
    let histories = slicer.histories.as_flattened();
    let mut marks = [0; HF_PAIRS * POINTS_PER_BIT];
    for (marks, history) in marks.iter_mut().zip(histories) {
        *marks = mark(history) & u64::MAX << (64 - SEARCH_BITS);
    }
    for (index, (history, marks)) in histories.iter().zip(&mut marks).enumerate() {
        let (y, point) = (
            index / POINTS_PER_BIT * HF_TONE_STEP,
            index % POINTS_PER_BIT,
        );
        let last_frame = slicer.end_frame() - FRAMES_PER_BIT + (point * FRAMES_PER_POINT) as i64;
        while *marks != 0 {
            let bits_ago = 63 - marks.trailing_zeros() as usize;
            report(RoughBits {
                frame: last_frame - FRAMES_PER_BIT * bits_ago as i64,
                tuning: Tuning { y, b: y + shift },
                runs: from_fn(|run| history.ending(bits_ago + run * SEARCH_BITS)),
            });
            *marks &= *marks - 1;
        }
    }
}

#[simd]
fn slice<S: Simd>(_: S, slicer: &mut BitSlicer, magnitudes: &[f32]) {
    match slicer.histories.len() {
        1 => slice_pairs::<2, 1, 1>(slicer, magnitudes),
        _ => slice_pairs::<HF_TONES, HF_PAIRS, HF_SHIFT>(slicer, magnitudes),
    }
}

/// Each tone is judged against its own mean, so that either is enough when the other fades.
#[inline(always)]
fn slice_pairs<const TONES: usize, const PAIRS: usize, const SHIFT: usize>(
    slicer: &mut BitSlicer,
    magnitudes: &[f32],
) {
    let points = magnitudes.as_chunks::<TONES>().0;
    slicer.point_count += points.len() as i64;
    let BitSlicer { means, newest, .. } = slicer;
    for groups in points
        .as_chunks::<GROUP>()
        .0
        .as_chunks::<POINTS_PER_BIT>()
        .0
    {
        for (first, group) in (0..).step_by(GROUP).zip(groups) {
            for (point, tones) in (first..).zip(group) {
                for (pair, bits) in newest[point % POINTS_PER_BIT][..PAIRS]
                    .iter_mut()
                    .enumerate()
                {
                    let is_y =
                        tones[pair] - tones[pair + SHIFT] > means[pair] - means[pair + SHIFT];
                    *bits = *bits >> 1 | u64::from(is_y) << 63;
                }
            }
            for (tone, mean) in means[..TONES].iter_mut().enumerate() {
                let (most, mut sum) = (MOST_OVER_MEAN * *mean, GROUP as f32 * (FLOOR - *mean));
                for tones in group {
                    sum += lesser(tones[tone], most);
                }
                *mean += MEAN_GAIN * sum;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_place_is_searched_once_with_the_bits_that_led_up_to_it() {
        let mut random = fastrand::Rng::with_seed(1);
        let points = [(); 600].map(|()| random.bool());
        let (mut slicer, mut places) = (BitSlicer::new(Modulation::VHF), Vec::new());
        for block in points.chunks(40) {
            let tones = block.iter().flat_map(|&is_y| [is_y, !is_y].map(f32::from));
            slicer.push(&Vec::from_iter(tones));
            slicer.search(|_| u64::MAX, |rough| places.push(rough));
        }
        places.sort_by_key(|rough| rough.frame);
        assert!((places.iter().map(|rough| rough.frame)).eq((0..1200).step_by(2)));
        for (point, rough) in places.iter().enumerate().skip(360) {
            let is_y = |ago: usize| rough.runs[ago / SEARCH_BITS] << (ago % SEARCH_BITS) >> 63 == 1;
            assert!((0..180).all(|ago| is_y(ago) == points[point - 2 * ago]));
        }
    }
}
