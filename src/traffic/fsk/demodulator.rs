//! Keeps a band's recent audio, searches it, and demodulates any signal in it.

use std::ops::Range;

use super::bank::{BLOCK, FilterBank, REACH};
use super::bits::Bits;
use super::clock::BitClock;
use super::filters::ToneFilters;
use super::modulation::{FRAMES_PER_BIT, Modulation};
use super::notch::{self, Notch};
use super::slicer::{BitSlicer, RoughBits};
use super::soft;
use super::tuning::{KeyedTones, Tuning};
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
    bank: FilterBank,
    slicer: BitSlicer,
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
            bank: FilterBank::new(modulation),
            slicer: BitSlicer::new(modulation),
            filters: ToneFilters::of(modulation),
            block_count: 0,
        }
    }

    /// Takes a chunk's samples, and calls `on_block` after each block that they complete.
    pub(super) fn process(&mut self, samples: &[f32], mut on_block: impl FnMut(&Self)) {
        match &mut self.notch {
            Some(notch) => notch.process(samples, &mut self.audio),
            None => self.audio.extend(samples),
        }
        while (self.block_count + 1) * BLOCK as i64 + REACH as i64 <= self.audio.span().end {
            let mut samples = [0.0; REACH + BLOCK + REACH];
            self.audio
                .read(self.block_count * BLOCK as i64 - REACH as i64, &mut samples);
            self.slicer.push(self.bank.measure(&samples));
            self.block_count += 1;
            on_block(self);
        }
    }

    /// Adds silence until every sample so far has been sliced.
    pub(super) fn flush(&mut self, mut on_block: impl FnMut(&Self)) {
        let delay = self.notch.as_ref().map_or(0, |_| notch::LONGEST_DELAY);
        for _ in 0..(delay + BLOCK + REACH).div_ceil(BLOCK) {
            self.process(&[0.0; BLOCK], &mut on_block);
        }
    }

    fn block_frames(&self) -> i64 {
        self.modulation.frames_per_second() * BLOCK as i64 / i64::from(WORKING_RATE_HZ)
    }

    /// The number of the latest frame.
    pub(crate) fn now(&self) -> i64 {
        self.block_count * self.block_frames() - 1
    }

    /// A frame's time from the start of the input.
    pub(crate) fn seconds(&self, frame: f64) -> f64 {
        frame.max(0.0) / self.modulation.frames_per_second() as f64
    }

    pub(crate) fn centre_hz(&self, tuning: Tuning) -> f64 {
        self.filters.tones_hz[tuning.y].midpoint(self.filters.tones_hz[tuning.b])
    }

    /// Reports the rough bits in the latest block that pass `test`. That is run on vectors, so it
    /// should be inlined and have no branches.
    #[inline]
    pub(crate) fn search(&self, test: impl Fn(u64) -> bool + Copy, report: impl FnMut(RoughBits)) {
        let first_frame = (self.block_count - 1) * self.block_frames();
        self.slicer.search(first_frame, test, report);
    }

    /// The tones of some rough bits, if they really are keyed with those bits of `pattern` that
    /// `mask` selects, on the upper sideband or else the lower.
    ///
    /// Rough bits that match by chance are as loud where they are wrong as where they are right,
    /// and a signal's are not. So the tones must correlate with the pattern by `least_nats`.
    pub(crate) fn confirm(
        &self,
        rough: RoughBits,
        is_inverted: bool,
        [pattern, mask]: [u64; 2],
        least_nats: f32,
    ) -> Option<KeyedTones> {
        let tuning = if is_inverted {
            rough.tuning.inverted()
        } else {
            rough.tuning
        };
        let places = (0..64).filter(|bit| mask >> bit & 1 == 1);
        let is_y = Vec::from_iter(places.clone().map(|bit| (pattern >> bit & 1) as f32));
        let frames = places.map(|bit| rough.frame - FRAMES_PER_BIT * (63 - bit));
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
    ) -> Option<KeyedTones> {
        let weighed = tunings.into_iter().map(|tuning| {
            let tones = self.filters.measure(&self.audio, tuning, frames.clone());
            let strength = covariance(&leads(&tones), is_y);
            KeyedTones { tuning, strength }
        });
        best_by(weighed, |tones| tones.strength)
    }

    /// Whether the same bits are also being keyed at another tuning. Distortion, a filter's skirt
    /// or a receiver's image can repeat a strong station at other pitches.
    pub(crate) fn echoes(&self, bits: &Bits, other: Tuning) -> bool {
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

    /// Reads whichever of `frames` are still kept, at or near `tuning`.
    pub(crate) fn demodulate(&self, tuning: Tuning, frames: Range<i64>) -> Bits {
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

    fn demodulate_at(&self, tuning: Tuning, frames: Range<i64>) -> Bits {
        let start = frames.start;
        let tones = self.filters.measure(&self.audio, tuning, frames);
        let clock = BitClock::recover(&tones, start);
        let centres = (0..).map_while(|bit| {
            let place = clock.frame(bit) - start as f64;
            let [before, after] = tones.get(place as usize..)?.first_chunk()?;
            let part = (place - place as usize as f64) as f32;
            Some([0, 1].map(|tone| before[tone] + part * (after[tone] - before[tone])))
        });
        let is_y = soft::y_probabilities(&centres.collect::<Vec<_>>());
        Bits {
            tuning,
            clock,
            is_y,
        }
    }

    fn better_tuning(&self, bits: &Bits) -> Option<Tuning> {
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
