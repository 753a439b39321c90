//! Notices that stereo audio is really IQ.
//!
//! Taken as I and Q, a signal lies on one side of the centre. A tone in true stereo lies on both,
//! unless it happens to be as loud in each channel and a quarter of a cycle apart.

use num_complex::Complex32;

use crate::dsp::statistics::{greatest, median};
use crate::dsp::{Fft, hann};

const BINS: usize = 1024;
/// A little off a tone's length, so that both of an alarm's tones are seen.
const STEP_SECONDS: f64 = 0.23;
/// After this many steps they grow four times longer, which still gives an alarm enough of them.
const SHORT_STEPS: u64 = 256;
/// A line stands this far over the noise. In IQ it stands as far over its mirror image.
const LINE_RATIO: f32 = 30.0;
/// Its image is at least this share of it in true stereo, nearly always.
const MIRRORED_SHARE: f32 = 0.25;
/// How often a line must be seen alone, with none between that had its image.
const SIGHTINGS_TO_AGREE: u8 = 12;

pub(in crate::receive) struct QuadratureCheck {
    fft: Fft,
    step_frames: usize,
    /// What is to be passed over before the next window.
    skipped_frames: usize,
    window: Vec<Complex32>,
    window_count: u64,
    sightings: [u8; BINS],
}

impl QuadratureCheck {
    pub fn new(rate_hz: u32) -> Self {
        Self {
            fft: Fft::new(BINS),
            step_frames: (STEP_SECONDS * f64::from(rate_hz)) as usize,
            skipped_frames: 0,
            window: Vec::new(),
            window_count: 0,
            sightings: [0; BINS],
        }
    }

    /// Takes the next frames of two channels, and says whether they have shown it to be IQ.
    pub fn hear(&mut self, frames: &[f32]) -> bool {
        let mut frames = frames.as_chunks().0;
        while !frames.is_empty() {
            let skipped = self.skipped_frames.min(frames.len());
            let taken = (BINS - self.window.len()).min(frames.len() - skipped);
            let wanted = frames[skipped..][..taken].iter();
            self.window
                .extend(wanted.map(|&[i, q]| Complex32::new(i, q)));
            (frames, self.skipped_frames) =
                (&frames[skipped + taken..], self.skipped_frames - skipped);
            if self.window.len() == BINS && self.examine() {
                return true;
            }
        }
        false
    }

    fn examine(&mut self) -> bool {
        for (index, sample) in self.window.iter_mut().enumerate() {
            *sample *= hann(index, BINS);
        }
        self.fft.forward(&mut self.window);
        let powers = Vec::from_iter(self.window.drain(..).map(|it| it.norm_sqr()));
        self.window_count += 1;
        let steps = if self.window_count < SHORT_STEPS {
            1
        } else {
            4
        };
        self.skipped_frames = (steps * self.step_frames).saturating_sub(BINS);
        let strongest = greatest(powers.iter().copied());
        let least = (LINE_RATIO * median(powers.iter().copied())).max(strongest / LINE_RATIO);
        for bin in 1..BINS {
            let (own, image) = (powers[bin], powers[BINS - bin]);
            if own > least.max(LINE_RATIO * image) {
                self.sightings[bin] = self.sightings[bin].saturating_add(1);
            } else if image > least.max(MIRRORED_SHARE * own) {
                self.sightings[bin] = 0;
            }
        }
        self.sightings.contains(&SIGHTINGS_TO_AGREE)
    }
}
