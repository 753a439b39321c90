//! Keeps a band's recent audio, searches it, and demodulates any signal in it.

use std::ops::Range;

use super::bank::{BLOCK, FilterBank, REACH};
use super::bits::SoftBits;
use super::clock::BitClock;
use super::filters::ToneFilters;
use super::modulation::{FRAMES_PER_BIT, Modulation};
use super::notch::{self, Notch};
use super::slicer::{BitSlicer, RoughBits, SEARCH_BITS};
use super::soft;
use super::tuning::{KeyedPair, Tuning};
use crate::dsp::statistics::{best_by, mean, median};
use crate::dsp::{Ring, WORKING_RATE_HZ};

/// Thirteen seconds on MF/HF, which holds the longest call.
const KEPT_FRAMES: i64 = 1320 * FRAMES_PER_BIT;
const MOST_RETUNINGS: usize = 2;
/// Some six times what chance gives over a few seconds.
const ECHO_CORRELATION: f32 = 0.35;

pub(crate) struct Demodulator {
    modulation: Modulation,
    notch: Option<Notch>,
    audio: Ring<f32>,
    block: [f32; REACH + BLOCK + REACH],
    bank: FilterBank,
    pub(crate) slicer: BitSlicer,
    filters: &'static ToneFilters,
    /// How many blocks have been sliced.
    block_count: i64,
}

impl Demodulator {
    pub(super) fn new(modulation: Modulation) -> Self {
        let kept_samples =
            KEPT_FRAMES * i64::from(WORKING_RATE_HZ) / modulation.frames_per_second();
        Self {
            modulation,
            notch: (modulation == Modulation::HF).then(Notch::new),
            audio: Ring::new(kept_samples as usize + notch::LONGEST_DELAY),
            block: [0.0; _],
            bank: FilterBank::new(modulation),
            slicer: BitSlicer::new(modulation),
            filters: ToneFilters::of(modulation),
            block_count: 0,
        }
    }

    /// Takes up to a chunk of samples.
    pub(super) fn push(&mut self, samples: &[f32]) {
        match &mut self.notch {
            Some(notch) => notch.process(samples, &mut self.audio),
            None => self.audio.extend(samples),
        }
    }

    /// Slices the next block, or returns `false` if it has not all come.
    pub(super) fn slice_block(&mut self) -> bool {
        let first = self.block_count * BLOCK as i64 - REACH as i64;
        if first + self.block.len() as i64 > self.audio.span().end {
            return false;
        }
        self.audio.read(first, &mut self.block);
        self.slicer.push(self.bank.measure(&self.block));
        self.block_count += 1;
        true
    }

    /// How many blocks of silence it takes until every sample so far has been searched.
    pub(super) fn blocks_behind(&self) -> usize {
        let delay = self.notch.as_ref().map_or(0, |_| notch::LONGEST_DELAY);
        let searched = SEARCH_BITS * (WORKING_RATE_HZ as usize) / self.modulation.baud as usize;
        (delay + searched + REACH).div_ceil(BLOCK)
    }

    /// The number of the latest frame.
    pub(crate) fn now(&self) -> i64 {
        self.slicer.end_frame() - 1
    }

    /// A frame's time from the start of the input.
    pub(crate) fn seconds(&self, frame: f64) -> f64 {
        frame.max(0.0) / self.modulation.frames_per_second() as f64
    }

    pub(crate) fn centre_hz(&self, tuning: Tuning) -> f64 {
        self.filters.tones_hz[tuning.y].midpoint(self.filters.tones_hz[tuning.b])
    }

    /// The tones of some rough bits, if they really are keyed with the bits that are `expected`, on the
    /// upper sideband or else the lower. Each is given by how many bits ago it came, and whether it is Y.
    ///
    /// Rough bits that match by chance are as loud where they are wrong as where they are right,
    /// and a signal's are not. So the tones must correlate with those bits by `least_nats`.
    pub(crate) fn confirm(
        &self,
        rough: RoughBits,
        is_inverted: bool,
        expected: impl Iterator<Item = (usize, bool)>,
        least_nats: f32,
    ) -> Option<KeyedPair> {
        let tuning = if is_inverted {
            rough.tuning.inverted()
        } else {
            rough.tuning
        };
        let place = |(ago, is_y)| (rough.frame - FRAMES_PER_BIT * ago as i64, f32::from(is_y));
        let (frames, is_y): (Vec<i64>, Vec<f32>) = expected.map(place).unzip();
        let frames = frames.iter().copied();
        let tones = self.filters.measure(&self.audio, tuning, frames.clone());

        // Static has no more say than the usual bit.
        let usual = median(tones.iter().map(|[y, b]| y + b)) + f32::MIN_POSITIVE;
        let limited = Vec::from_iter(tones.iter().map(|[y, b]| (y - b) / usual.max(y + b)));
        let unexplained = 1.0 - correlation(&limited, &is_y).max(0.0).powi(2);
        let nats = -0.5 * is_y.len() as f32 * unexplained.max(f32::EPSILON).ln();
        // The bank has only every second tone.
        let nearby = [-1, 1].map(|by| tuning.moved(by, by, self.filters.tones_hz.len()));
        let tunings = nearby.into_iter().flatten().chain([tuning]);
        (nats > least_nats).then(|| self.strongest(tunings, frames, &is_y))?
    }

    /// The tuning that most strongly carries some bits, given each one's frame and how surely it is
    /// Y. The strength is a covariance, so a steady tone counts for nothing.
    fn strongest(
        &self,
        tunings: impl IntoIterator<Item = Tuning>,
        frames: impl Iterator<Item = i64> + Clone,
        is_y: &[f32],
    ) -> Option<KeyedPair> {
        let weighed = tunings.into_iter().map(|tuning| {
            let tones = self.filters.measure(&self.audio, tuning, frames.clone());
            let strength = covariance(&leads(&tones), is_y);
            KeyedPair { tuning, strength }
        });
        best_by(weighed, |tones| tones.strength)
    }

    /// Whether the same bits are also being keyed at another tuning. Distortion, a filter's skirt
    /// or a receiver's image can repeat a strong station at other pitches.
    pub(crate) fn echoes(&self, bits: &SoftBits, other: Tuning) -> bool {
        // Changes are compared, so that a steady tone has no part in it.
        let changes = |values: &[f32]| Vec::from_iter(values.array_windows().map(|[a, b]| b - a));
        // A narrow filter delays its passband more than its skirts.
        let delays = [0, -FRAMES_PER_BIT / 2, FRAMES_PER_BIT / 2];
        delays.into_iter().any(|delay| {
            let frames = bits.centres().map(|frame| frame + delay);
            let leads = leads(&self.filters.measure(&self.audio, other, frames));
            correlation(&changes(&bits.is_y), &changes(&leads)).abs() > ECHO_CORRELATION
        })
    }

    /// Whether the bits are no stronger than the skirt of what is keyed at another tuning. A skirt
    /// follows the changes in that keying, and so can pass for other text.
    pub(crate) fn is_in_skirt(&self, bits: &SoftBits, other: Tuning) -> bool {
        let strength = |tuning| {
            let tones = self.filters.measure(&self.audio, tuning, bits.centres());
            mean(tones.iter().map(|[y, b]| y + b))
        };
        strength(bits.tuning) < other.skirt_at(bits.tuning) * strength(other)
    }

    /// Reads whichever of `frames` are still kept, at or near `tuning`.
    pub(crate) fn demodulate(&self, tuning: Tuning, frames: Range<i64>) -> SoftBits {
        let end = self.now() + 1;
        let frames = frames.start.max(end - KEPT_FRAMES).max(0)..frames.end.min(end);
        let mut bits = self.demodulate_at(tuning, frames.clone());
        for _ in 0..MOST_RETUNINGS {
            match self.better_tuning(&bits) {
                Some(tuning) => bits = self.demodulate_at(tuning, frames.clone()),
                None => break,
            }
        }
        bits
    }

    fn demodulate_at(&self, tuning: Tuning, frames: Range<i64>) -> SoftBits {
        let start = frames.start;
        let tones = self.filters.measure(&self.audio, tuning, frames);
        let clock = BitClock::recover(&tones, start);
        let centres = (0..).map_while(|bit| {
            let place = clock.frame(bit) - start as f64;
            let [before, after] = tones.get(place as usize..)?.first_chunk()?;
            let part = (place - place as usize as f64) as f32;
            Some([0, 1].map(|tone| before[tone] + part * (after[tone] - before[tone])))
        });
        SoftBits {
            tuning,
            clock,
            is_y: soft::y_probabilities(&Vec::from_iter(centres)),
        }
    }

    fn better_tuning(&self, bits: &SoftBits) -> Option<Tuning> {
        let alternatives = bits.tuning.alternatives(self.filters.tones_hz.len());
        let best = self.strongest(alternatives, bits.centres(), &bits.is_y)?;
        let present = self.strongest([bits.tuning], bits.centres(), &bits.is_y)?;
        // A signal midway between two tunings is as well off at either.
        (best.strength > 1.01 * present.strength).then_some(best.tuning)
    }
}

/// How far Y stands above B.
fn leads(tones: &[[f32; 2]]) -> Vec<f32> {
    tones.iter().map(|[y, b]| y - b).collect()
}

fn covariance(first: &[f32], second: &[f32]) -> f32 {
    let centre = mean(second.iter().copied());
    mean(first.iter().zip(second).map(|(a, b)| a * (b - centre)))
}

fn correlation(first: &[f32], second: &[f32]) -> f32 {
    let deviation = |values| covariance(values, values).max(0.0).sqrt();
    covariance(first, second) / (deviation(first) * deviation(second)).max(f32::MIN_POSITIVE)
}
