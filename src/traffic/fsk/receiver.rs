//! Joins the stages of reception.

use std::ops::Range;

use super::bank::Bank;
use super::clock::BitClock;
use super::notch::Notch;
use super::slicer::{RoughBits, Slicer};
use super::spectrogram::Spectrogram;
use super::{Bits, FRAMES_PER_BIT, KeyedTones, Modulation, Tuning, soft};
use crate::dsp::WORKING_RATE_HZ;

/// Input is taken in pieces of this size, which bounds the buffers.
const PIECE: usize = 2048;
/// Frames are measured and searched 50 ms at a time, which is whole bits on either band.
const BLOCK: usize = 400;
const MOST_RETUNINGS: usize = 2;
/// Some six times what chance gives over a few seconds.
const ECHO_CORRELATION: f64 = 0.35;

/// Takes audio at the working rate, and can demodulate any signal in its recent past.
pub(crate) struct Demodulator {
    modulation: Modulation,
    notch: Option<Notch>,
    bank: Bank,
    spectrogram: Spectrogram,
    slicer: Slicer,
    block_frames: usize,
    /// From the first tap of the next frame.
    samples: Vec<f32>,
}

impl Demodulator {
    pub(crate) fn new(modulation: Modulation) -> Self {
        let (notch, bank) = if modulation == Modulation::HF {
            (Some(Notch::new()), Bank::sweep())
        } else {
            (None, Bank::pair())
        };
        let block_frames =
            modulation.frames_per_second() as usize * BLOCK / WORKING_RATE_HZ as usize;
        Self {
            modulation,
            notch,
            spectrogram: Spectrogram::new(bank.tone_count()),
            slicer: Slicer::new(bank.tone_count(), bank.shift(), block_frames),
            block_frames,
            samples: vec![0.0; bank.taps() / 2 - 1],
            bank,
        }
    }

    /// Calls `on_block` after each block of frames that the samples complete.
    pub(crate) fn process(&mut self, samples: &[f32], mut on_block: impl FnMut(&Self)) {
        for piece in samples.chunks(PIECE) {
            let piece = piece.iter().copied();
            match &mut self.notch {
                Some(notch) => notch.process(piece, &mut self.samples),
                None => self.samples.extend(piece),
            }
            self.measure_blocks(&mut on_block);
        }
    }

    /// Completes the frames up to the end of the input.
    pub(crate) fn flush(&mut self, mut on_block: impl FnMut(&Self)) {
        if let Some(notch) = &mut self.notch {
            notch.flush(&mut self.samples);
        }
        self.samples
            .extend(std::iter::repeat_n(0.0, BLOCK + self.bank.taps()));
        self.measure_blocks(&mut on_block);
    }

    fn measure_blocks(&mut self, on_block: &mut impl FnMut(&Self)) {
        let mut start = 0;
        while let Some(samples) = self.samples.get(start..start + BLOCK + self.bank.taps()) {
            let magnitudes = self.spectrogram.push(self.block_frames);
            self.bank.measure(samples, magnitudes);
            self.slicer.push(magnitudes);
            on_block(self);
            start += BLOCK;
        }
        self.samples.drain(..start);
    }

    /// The number of the latest frame.
    pub(crate) fn now(&self) -> i64 {
        self.spectrogram.frames().end - 1
    }

    /// A frame's time from the start of the input.
    pub(crate) fn seconds(&self, frame: f64) -> f64 {
        frame.max(0.0) / self.modulation.frames_per_second() as f64
    }

    pub(crate) fn centre_hz(&self, tuning: Tuning) -> f64 {
        self.bank
            .tone_hz(tuning.y)
            .midpoint(self.bank.tone_hz(tuning.b))
    }

    /// Reports the rough bits in the latest block that pass `test`. That is run on vectors, so it
    /// should be inlined and have no branches.
    #[inline]
    pub(crate) fn search(&self, test: impl Fn(u64) -> bool + Copy, report: impl FnMut(RoughBits)) {
        let first_frame = self.spectrogram.frames().end - self.block_frames as i64;
        self.slicer.search(first_frame, test, report);
    }

    /// How strongly a rough's bits, as they stand or else inverted, follow those of `pattern`
    /// that `mask` selects.
    pub(crate) fn tones(
        &self,
        rough: RoughBits,
        is_inverted: bool,
        pattern: u64,
        mask: u64,
    ) -> KeyedTones {
        let upright = Tuning {
            y: rough.lane,
            b: rough.lane + self.bank.shift(),
        };
        let tuning = if is_inverted {
            upright.inverted()
        } else {
            upright
        };
        let bits = (0..64).filter(|bit| mask >> bit & 1 == 1).map(|bit| {
            let frame = rough.frame - FRAMES_PER_BIT * (63 - bit);
            (frame, (pattern >> bit & 1) as f32)
        });
        let strength = self.spectrogram.strength(tuning, bits);
        KeyedTones { tuning, strength }
    }

    /// Whether the same bits are also being keyed at another tuning. Distortion, a filter's skirt
    /// or a receiver's image can repeat a strong station at other pitches.
    pub(crate) fn echoes(&self, bits: &Bits, other: Tuning) -> bool {
        // A narrow filter delays its passband more than its skirts.
        [0, -FRAMES_PER_BIT / 2, FRAMES_PER_BIT / 2]
            .into_iter()
            .any(|delay| {
                let lead = |(frame, _)| self.spectrogram.lead(frame + delay, other);
                let leads: Vec<f32> = bits.centres().map(lead).collect();
                correlation_of_changes(&bits.is_y, &leads).abs() > ECHO_CORRELATION
            })
    }

    /// Reads whichever of `frames` are still kept, at or near `tuning`.
    pub(crate) fn demodulate(&self, tuning: Tuning, frames: Range<i64>) -> Bits {
        let kept = self.spectrogram.frames();
        let frames = frames.start.max(kept.start)..frames.end.min(kept.end);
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
        let tones: Vec<[f32; 2]> = frames
            .map(|frame| self.spectrogram.at(frame, tuning))
            .collect();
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
        let strength = |tuning| self.spectrogram.strength(tuning, bits.centres());
        let alternatives = bits.tuning.alternatives(self.bank.tone_count());
        let (tuning, best) = alternatives
            .map(|tuning| (tuning, strength(tuning)))
            .max_by(|a, b| a.1.total_cmp(&b.1))?;
        // A signal midway between two tunings is as well off at either.
        (best > 1.02 * strength(bits.tuning)).then_some(tuning)
    }
}

/// Changes are compared, so that a steady tone has no part in it.
fn correlation_of_changes(first: &[f32], second: &[f32]) -> f64 {
    let [mut of_first, mut of_second, mut of_both] = [0.0; 3];
    for (first, second) in first.windows(2).zip(second.windows(2)) {
        let (a, b) = (
            f64::from(first[1] - first[0]),
            f64::from(second[1] - second[0]),
        );
        of_first += a * a;
        of_second += b * b;
        of_both += a * b;
    }
    of_both / (of_first * of_second).sqrt().max(f64::MIN_POSITIVE)
}
