//! Joins the stages of reception.

use std::ops::Range;

use super::bank::Bank;
use super::clock::Clock;
use super::notch::Notch;
use super::slicer::Slicer;
use super::spectrogram::{Spectrogram, Tuning};
use super::{FRAMES_PER_BIT, Keying, soft};

/// Input is taken in pieces of this size, which bounds the buffers.
const PIECE: usize = 2048;
/// Far beyond any audio, and small enough that no power overflows.
const LOUDEST_SAMPLE: f32 = 1e6;
/// Far below any audio. Smaller samples count as silence, as their arithmetic is slow.
const FAINTEST_SAMPLE: f32 = 1e-12;
const MOST_RETUNINGS: usize = 2;
/// Some six times what chance gives over a few seconds.
const ECHO_CORRELATION: f64 = 0.35;

/// Takes audio at the working rate, and can demodulate any signal in its recent past.
pub(crate) struct Receiver {
    keying: Keying,
    notch: Option<Notch>,
    bank: Bank,
    spectrogram: Spectrogram,
    slicer: Slicer,
    samples: Vec<f32>,
    /// The number of the sample at the centre of a frame measured from the start of `samples`.
    centre_sample: i64,
}

impl Receiver {
    pub(crate) fn new(keying: Keying) -> Self {
        let (notch, bank) = if keying == Keying::HF {
            (Some(Notch::new()), Bank::sweep())
        } else {
            (None, Bank::pair())
        };
        Self {
            keying,
            notch,
            spectrogram: Spectrogram::new(bank.tone_count()),
            slicer: Slicer::new(bank.tone_count(), bank.shift()),
            samples: vec![0.0; bank.taps() / 2 - 1],
            centre_sample: 0,
            bank,
        }
    }

    /// Calls `on_frame` after each frame that the samples complete.
    pub(crate) fn process(&mut self, samples: &[f32], mut on_frame: impl FnMut(&Self)) {
        for piece in samples.chunks(PIECE) {
            let is_audio = |sample: f32| (FAINTEST_SAMPLE..LOUDEST_SAMPLE).contains(&sample.abs());
            let piece = piece
                .iter()
                .map(|&sample| if is_audio(sample) { sample } else { 0.0 });
            match &mut self.notch {
                Some(notch) => notch.process(piece, &mut self.samples),
                None => self.samples.extend(piece),
            }
            self.measure_frames(&mut on_frame);
        }
    }

    /// Completes the frames up to the end of the input.
    pub(crate) fn flush(&mut self, mut on_frame: impl FnMut(&Self)) {
        if let Some(notch) = &mut self.notch {
            notch.flush(&mut self.samples);
        }
        self.samples
            .extend(std::iter::repeat_n(0.0, self.bank.taps()));
        self.measure_frames(&mut on_frame);
    }

    fn measure_frames(&mut self, on_frame: &mut impl FnMut(&Self)) {
        loop {
            let (sample, phase) = self.bank.place(self.now() + 1);
            let start = (sample - self.centre_sample) as usize;
            let Some(samples) = self.samples.get(start..start + self.bank.taps()) else {
                self.samples.drain(..start);
                self.centre_sample = sample;
                return;
            };
            let magnitudes = self.spectrogram.push();
            self.bank.measure(samples, phase, magnitudes);
            self.slicer.push(magnitudes);
            on_frame(self);
        }
    }

    /// The number of the latest frame.
    pub(crate) fn now(&self) -> i64 {
        self.spectrogram.frames().end - 1
    }

    /// A frame's time from the start of the input.
    pub(crate) fn seconds(&self, frame: f64) -> f64 {
        frame.max(0.0) / self.keying.frames_per_second() as f64
    }

    pub(crate) fn centre_hz(&self, tuning: Tuning) -> f64 {
        self.bank
            .tone_hz(tuning.y)
            .midpoint(self.bank.tone_hz(tuning.b))
    }

    /// The last 64 rough bits in each lane, which is a pair of tones. The newest is the top bit.
    /// On the lower sideband they come inverted.
    pub(crate) fn rough_bits(&self) -> &[u64] {
        self.slicer.registers()
    }

    /// The tuning at which a lane's rough bits read as they stand, or else inverted.
    pub(crate) fn tuning(&self, lane: usize, is_inverted: bool) -> Tuning {
        let upright = Tuning {
            y: lane,
            b: lane + self.bank.shift(),
        };
        if is_inverted {
            upright.inverted()
        } else {
            upright
        }
    }

    /// How strongly the last 64 bits at a tuning follow those of `pattern` that `mask` selects.
    pub(crate) fn strength(&self, tuning: Tuning, pattern: u64, mask: u64) -> f32 {
        let bits = (0..64).filter(|bit| mask >> bit & 1 == 1).map(|bit| {
            let frame = self.now() - FRAMES_PER_BIT * (63 - bit);
            (frame, (pattern >> bit & 1) as f32)
        });
        self.spectrogram.strength(tuning, bits)
    }

    /// Whether the same bits are also being keyed at another tuning. Distortion, a filter's skirt
    /// or a receiver's image can repeat a strong station at other pitches.
    pub(crate) fn echoes(&self, bits: &Bits, other: Tuning) -> bool {
        let [mut ours, mut theirs, mut both] = [f64::MIN_POSITIVE; 3];
        let leads: Vec<f32> = bits
            .centres()
            .map(|(frame, _)| self.spectrogram.lead(frame, other))
            .collect();
        // Changes are compared, so that a steady tone has no part in it.
        for (is_y, lead) in bits.is_y.windows(2).zip(leads.windows(2)) {
            let (a, b) = (f64::from(is_y[1] - is_y[0]), f64::from(lead[1] - lead[0]));
            ours += a * a;
            theirs += b * b;
            both += a * b;
        }
        both.abs() > ECHO_CORRELATION * ours.sqrt() * theirs.sqrt()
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
        let clock = Clock::recover(&tones, start);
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

/// A stretch of demodulated signal. Nothing is known of the bits before and after it.
pub(crate) struct Bits {
    pub(crate) tuning: Tuning,
    clock: Clock,
    is_y: Vec<f32>,
}

impl Bits {
    /// The frame at the centre of a bit.
    pub(crate) fn frame(&self, bit: isize) -> f64 {
        self.clock.frame(bit)
    }

    /// The bit whose centre is nearest a frame.
    pub(crate) fn nearest(&self, frame: f64) -> isize {
        ((frame - self.clock.first_frame) / self.clock.frames_per_bit).round() as isize
    }

    /// The same stretch, taken to be on the other sideband.
    pub(crate) fn inverted(&self) -> Self {
        Self {
            tuning: self.tuning.inverted(),
            clock: self.clock,
            is_y: self.is_y.iter().map(|y| 1.0 - y).collect(),
        }
    }

    /// For each word that could start at `first`, how much likelier it makes what was heard
    /// than random bits do. `WORDS` is two to the power of the length of a word.
    pub(crate) fn likelihoods<const WORDS: usize>(&self, first: isize) -> [f32; WORDS] {
        let mut likelihoods = [1.0; WORDS];
        for bit in 0..WORDS.ilog2() as isize {
            let is_y = self.is_y(first + bit);
            let (with_b, with_y) = likelihoods.split_at_mut(1 << bit);
            for (with_b, with_y) in with_b.iter_mut().zip(with_y) {
                *with_y = *with_b * 2.0 * is_y;
                *with_b *= 2.0 * (1.0 - is_y);
            }
        }
        likelihoods
    }

    /// As [`Self::likelihoods`], for one word.
    pub(crate) fn likelihood(&self, first: isize, word: impl Iterator<Item = bool>) -> f32 {
        let bits = word.zip((first..).map(|bit| self.is_y(bit)));
        bits.map(|(sent, is_y)| 2.0 * if sent { is_y } else { 1.0 - is_y })
            .product()
    }

    /// Each bit's nearest frame, and the probability that it is Y.
    fn centres(&self) -> impl Iterator<Item = (i64, f32)> {
        let frames = (0..).map(|bit| (self.frame(bit) + 0.5) as i64);
        frames.zip(self.is_y.iter().copied())
    }

    fn is_y(&self, bit: isize) -> f32 {
        let known = usize::try_from(bit).ok().and_then(|bit| self.is_y.get(bit));
        known.copied().unwrap_or(0.5)
    }
}
