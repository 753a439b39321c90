//! The last minute as coarse spectra: quick enough to show each turn of the two tones, and wide
//! enough that a tone which wavers stays in its bin.

use std::ops::Range;

use fearless_simd::{f32x16, i32x16, prelude::*};
use fearless_simd_macros::simd;

use super::history::{History, RATE_HZ};
use super::span::Span;
use super::spectrogram::lowest_floor;
use crate::dsp::statistics::{best_by, greatest, peak_offset, rough_log2};
use crate::dsp::{GoertzelBank, LANES, vectorized};

/// A frame is the mean of two blocks that overlap by half.
pub(super) const HOP: usize = GoertzelBank::BLOCK / 2;
pub(super) const FRAME_SECONDS: f64 = GoertzelBank::BLOCK as f64 / RATE_HZ;
pub(super) const BIN_HZ: f64 = 1.0 / FRAME_SECONDS;
pub(super) const BINS: usize = GoertzelBank::BINS;
pub(super) const MOST_FRAMES: usize = 2048;
/// The dashes are sought in steps of this many frames.
pub(super) const STEP_FRAMES: i64 = 4;
const MOST_STEPS: usize = MOST_FRAMES / STEP_FRAMES as usize;
/// The floor is taken from the bins that any receiver passes: 250 to 2750 Hz.
const FLOOR_BINS: Range<usize> = 8..88;
/// The geometric mean of a frame's noise, as a share of its mean power.
const GEOMETRIC_SHARE: f32 = 0.76;

#[derive(Clone)]
pub(super) struct WideFrame {
    /// A tone's amplitude squared, plus noise.
    pub power: [f32; BINS],
    /// The power of the noise in a bin.
    pub floor: f32,
}

impl WideFrame {
    /// The mean of some blocks, each given by the hop in which it starts.
    pub fn measure<const N: usize>(
        bank: &GoertzelBank,
        history: &History,
        hops: [i64; N],
        lowest_floor: f32,
    ) -> Self {
        let mut frame = Self {
            power: [0.0; BINS],
            floor: 0.0,
        };
        for hop in hops {
            bank.accumulate(
                [hop, hop + 1].map(|hop| history.block::<HOP>(hop)),
                &mut frame.power,
            );
        }
        vectorized!(average(&mut frame, N, lowest_floor));
        frame
    }

    /// How many times the floor the strongest line is.
    pub fn peak_ratio(&self) -> f32 {
        greatest(self.power[FLOOR_BINS].iter().copied()) / self.floor
    }

    /// How far a bin stands above this frame's own floor, in octaves of power (3 dB each). Gain
    /// control and flat fading of a loud signal's noise leave it alone.
    #[inline]
    pub fn level(&self, bin: usize) -> f32 {
        rough_log2(1.0 + self.power[bin] / self.floor)
    }

    /// The same for a tone within 47 Hz of a bin.
    pub fn tone_level(&self, bin: usize) -> f32 {
        greatest((bin - 1..=bin + 1).map(|bin| self.level(bin)))
    }

    /// The frequency and the level of the peak within a bin of `near`, in the mean of some frames.
    pub fn peak_near<'a>(frames: impl Iterator<Item = &'a Self>, near: usize) -> (f64, f32) {
        let (mut sums, mut count) = ([f32::MIN_POSITIVE; 5], 1e-6);
        for frame in frames {
            let powers = &frame.power[near - 2..=near + 2];
            // No frame counts for more than a clear tone does.
            let scale = 1.0 / (10.0 * frame.floor + powers.iter().sum::<f32>());
            sums = std::array::from_fn(|index| sums[index] + scale * powers[index]);
            count += 1.0;
        }
        let peak = best_by(1..=3, |&index| sums[index]).unwrap_or(2);
        let offset = peak_offset([peak - 1, peak, peak + 1].map(|index| sums[index].ln()));
        let hz = hz_of(near + peak - 2) + f64::from(offset) * BIN_HZ;
        (hz, sums[peak] / count)
    }

    /// The level of each of a vector of bins.
    #[inline(always)]
    pub fn levels<S: Simd>(&self, simd: S, first_bin: usize) -> f32x16<S> {
        let ratios = f32x16::from_slice(simd, &self.power[first_bin..][..LANES])
            .mul_add(self.floor.recip(), 1.0);
        (ratios.bitcast::<i32x16<S>>() - 1f32.to_bits() as i32).to_float::<f32x16<S>>()
            * (1.0 / (1 << 23) as f32)
    }
}

/// Frame `n` starts at the time `n * FRAME_SECONDS`. Before the input there is silence.
pub(super) struct WideSpectrogram {
    bank: GoertzelBank,
    frames: Vec<WideFrame>,
    /// Of the frames that the history holds, whether or not they have been measured.
    lowest_floors: Vec<f32>,
    /// Each bin's mean level in each step.
    steps: Vec<[f32; BINS]>,
    count: i64,
    measured: i64,
}

impl WideSpectrogram {
    pub fn new() -> Self {
        let silence = WideFrame {
            power: [0.0; BINS],
            floor: lowest_floor(0.0),
        };
        Self {
            bank: GoertzelBank::new(),
            frames: vec![silence; MOST_FRAMES],
            lowest_floors: vec![0.0; MOST_FRAMES],
            steps: vec![[0.0; BINS]; MOST_STEPS],
            count: 0,
            measured: 0,
        }
    }

    /// Counts the frames that the history now holds, and leaves them to be measured if need be.
    pub fn advance(&mut self, history: &History, input_power: f32) {
        while history.length() >= (self.count + 1) * GoertzelBank::BLOCK as i64 {
            self.lowest_floors[self.count as usize % MOST_FRAMES] = lowest_floor(input_power);
            self.count += 1;
        }
    }

    /// Measures every frame that has not been.
    pub fn catch_up(&mut self, history: &History) {
        for index in self.measured.max(self.count - MOST_FRAMES as i64)..self.count {
            let slot = index as usize % MOST_FRAMES;
            let hops = [2 * index - 1, 2 * index];
            self.frames[slot] =
                WideFrame::measure(&self.bank, history, hops, self.lowest_floors[slot]);
            let step = &mut self.steps[slot / STEP_FRAMES as usize];
            if index % STEP_FRAMES == 0 {
                *step = [0.0; BINS];
            }
            vectorized!(add_levels(&self.frames[slot], step));
        }
        self.measured = self.count;
    }

    #[inline(always)]
    pub fn frame(&self, index: i64) -> &WideFrame {
        &self.frames[index as usize % MOST_FRAMES]
    }

    /// Each bin's mean level in some steps.
    pub fn mean_levels(&self, steps: Range<i64>) -> [f32; BINS] {
        let (mut sums, count) = ([0.0; BINS], (steps.end - steps.start) as f32);
        for step in steps {
            for (sum, level) in sums.iter_mut().zip(&self.steps[step as usize % MOST_STEPS]) {
                *sum += level;
            }
        }
        sums.map(|sum| sum / count)
    }

    /// The levels of a bin and its neighbours in one step.
    pub fn mean_levels_near(&self, step: i64, bin: usize) -> [f32; 3] {
        [bin - 1, bin, bin + 1].map(|bin| self.steps[step as usize % MOST_STEPS][bin])
    }

    pub fn frames(
        &self,
        indices: Range<i64>,
    ) -> impl DoubleEndedIterator<Item = &WideFrame> + Clone {
        indices.map(|index| self.frame(index))
    }
}

/// The frames that make up a span.
pub(super) fn frames_in(span: Span) -> Range<i64> {
    let index = |seconds: f64| (seconds / FRAME_SECONDS).round() as i64;
    index(span.start)..index(span.end)
}

pub(super) fn span_of(frames: Range<i64>) -> Span {
    Span::new(
        frames.start as f64 * FRAME_SECONDS,
        frames.end as f64 * FRAME_SECONDS,
    )
}

pub(super) const fn bin_at(hz: f64) -> usize {
    (hz / BIN_HZ) as usize
}

pub(super) fn hz_of(bin: usize) -> f64 {
    (bin as f64 + 0.5) * BIN_HZ
}

#[simd]
fn add_levels<S: Simd>(simd: S, frame: &WideFrame, step: &mut [f32; BINS]) {
    for (first_bin, means) in (0..).step_by(LANES).zip(step.as_chunks_mut().0) {
        let share = frame.levels(simd, first_bin) * (1.0 / STEP_FRAMES as f32);
        (f32x16::load_array_ref(simd, means) + share).store_array(means);
    }
}

/// Turns the sum of some blocks into their mean, and finds its floor. A geometric mean hardly
/// notices a few tones, and a float's bits are close to its logarithm.
#[simd]
fn average<S: Simd>(simd: S, frame: &mut WideFrame, blocks: usize, lowest_floor: f32) {
    for powers in frame.power.as_chunks_mut().0 {
        (f32x16::load_array_ref(simd, powers) * (1.0 / blocks as f32)).store_array(powers);
    }
    let mut logarithms = f32x16::splat(simd, 0.0);
    for powers in frame.power[FLOOR_BINS].as_chunks().0 {
        let powers = f32x16::load_array_ref(simd, powers).max(lowest_floor);
        logarithms += powers.bitcast::<i32x16<S>>().to_float::<f32x16<S>>();
    }
    let typical = f32::from_bits((logarithms.reduce_sum() / FLOOR_BINS.len() as f32) as u32);
    frame.floor = typical / GEOMETRIC_SHARE;
}
