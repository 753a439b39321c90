//! Finds Morse in audio, and reads it.
//!
//! 1. `crashes` says how far static lets each moment be trusted.
//! 2. `pitches` lists the tones that stand out of the spectrum, once a second, and a `track`
//!    follows each through a narrow `tuner`.
//! 3. Every so often `survey` looks back over a track for the filter and threshold under which it
//!    is most like Morse, and at what `speed`. `marks` then weighs every moment against the noise,
//!    and `segment` finds the likeliest presses of the key.
//! 4. When a `transmission` ends, its sender's `fist` is learned, `spell` finds the likeliest
//!    text, and `verdict` decides whether it was Morse at all.
//!
//! Nothing is spelled until the whole transmission is in, so the first character has the benefit
//! of the last.

mod crashes;
mod envelope;
mod fist;
mod lanes;
mod marks;
mod pitches;
mod segment;
mod speed;
mod spell;
mod survey;
mod track;
mod transmission;
mod tuner;
mod verdict;

use crate::dsp::WORKING_RATE_HZ;
use crashes::Crashes;
use pitches::{Peak, Pitches};
use track::Track;
pub use transmission::Heard;

/// The reader's unit of time is the tick, 8 ms, which is a fifth of a dot at 30 wpm.
const SAMPLES_PER_TICK: usize = 64;
const TICKS_PER_SECOND: usize = WORKING_RATE_HZ as usize / SAMPLES_PER_TICK;
/// Each tick is measured through a window of this many samples.
const TICK_WINDOW: usize = 4 * SAMPLES_PER_TICK;
/// Audio is examined in blocks of this many ticks, however it arrives.
const TICKS_PER_BLOCK: usize = 128;
const BLOCK: usize = TICKS_PER_BLOCK * SAMPLES_PER_TICK;
/// A new track starts this far back, since a weak tone takes time to stand out.
const HISTORY_TICKS: usize = 5 * TICKS_PER_BLOCK;
/// Bounds time and memory on a crowded band.
const MOST_TRACKS: usize = 16;
/// When all tracks are taken, a tone must be this much stronger than one of them to replace it.
const EVICTION_RATIO: f32 = 4.0;
/// Samples are clipped here, far above full scale, so that no sum of powers overflows.
const LOUDEST_SAMPLE: f32 = 1e6;

/// Finds Morse at any pitch and speed in audio at the working rate.
pub struct Reader {
    /// Recent samples, from the start of the window of tick `first_tick`.
    audio: Vec<f32>,
    first_tick: usize,
    /// How far to trust each tick that has been examined, from `first_tick`.
    weights: Vec<f32>,
    pitches: Pitches,
    crashes: Crashes,
    tracks: Vec<Track>,
}

impl Default for Reader {
    fn default() -> Self {
        Self::new()
    }
}

impl Reader {
    pub fn new() -> Self {
        Self {
            // Centres tick 0 on the first sample.
            audio: vec![0.0; TICK_WINDOW / 2],
            first_tick: 0,
            weights: Vec::new(),
            pitches: Pitches::new(),
            crashes: Crashes::new(),
            tracks: Vec::new(),
        }
    }

    /// Takes the next samples, and returns the transmissions that they complete.
    pub fn process(&mut self, samples: &[f32]) -> Vec<Heard> {
        let tame = |&x: &f32| {
            if x.is_finite() {
                x.clamp(-LOUDEST_SAMPLE, LOUDEST_SAMPLE)
            } else {
                0.0
            }
        };
        let mut heard = Vec::new();
        for piece in samples.chunks(BLOCK) {
            self.audio.extend(piece.iter().map(tame));
            if self.audio.len() >= self.examined() + BLOCK + TICK_WINDOW {
                self.examine(TICKS_PER_BLOCK);
                heard.extend(self.review(false));
            }
        }
        heard
    }

    /// Ends the input, and returns the transmissions that it cut short.
    pub fn finish(mut self) -> Vec<Heard> {
        let ticks = (self.audio.len() - self.examined()).div_ceil(SAMPLES_PER_TICK);
        self.audio.resize(
            self.examined() + ticks * SAMPLES_PER_TICK + TICK_WINDOW,
            0.0,
        );
        self.examine(ticks);
        self.review(true)
    }

    /// Where in `audio` the next tick's window starts.
    fn examined(&self) -> usize {
        self.weights.len() * SAMPLES_PER_TICK
    }

    /// Brings the tracks up to date with the next `ticks` of audio, and opens any new ones.
    fn examine(&mut self, ticks: usize) {
        let fresh = &self.audio[self.examined()..][..(ticks - 1) * SAMPLES_PER_TICK + TICK_WINDOW];
        let weights = self.crashes.weights(fresh);
        let middles = &fresh[(TICK_WINDOW - SAMPLES_PER_TICK) / 2..];
        let peaks = self.pitches.survey(middles, &weights);
        self.weights.extend(weights);

        peaks.into_iter().for_each(|peak| self.follow(peak));
        for track in &mut self.tracks {
            let heard = track.end_tick() - self.first_tick;
            track.listen(
                &self.audio[heard * SAMPLES_PER_TICK..],
                &self.weights[heard..],
            );
        }
        let stale = self.weights.len().saturating_sub(HISTORY_TICKS);
        self.audio.drain(..stale * SAMPLES_PER_TICK);
        self.weights.drain(..stale);
        self.first_tick += stale;
    }

    fn follow(&mut self, peak: Peak) {
        let now = self.first_tick + self.weights.len();
        if let Some(track) = self
            .tracks
            .iter_mut()
            .find(|track| track.covers(peak.pitch_hz))
        {
            return track.sustain(peak, now);
        }
        if !peak.is_clear {
            return;
        }
        let track = Track::new(peak, self.first_tick, now);
        if self.tracks.len() < MOST_TRACKS {
            return self.tracks.push(track);
        }
        let idle = self.tracks.iter_mut().filter(|track| !track.is_reading());
        if let Some(weakest) = idle
            .min_by(|a, b| a.power().total_cmp(&b.power()))
            .filter(|weakest| EVICTION_RATIO * weakest.power() < peak.power)
        {
            *weakest = track;
        }
    }

    /// Looks for keying on each track that is due, and closes those that have gone quiet.
    fn review(&mut self, is_last: bool) -> Vec<Heard> {
        let mut heard = Vec::new();
        for index in 0..self.tracks.len() {
            let track = &self.tracks[index];
            if is_last || track.is_due() {
                let mut marks = track.recent_marks();
                if self.tracks.iter().any(|other| track.echoes(other, &marks)) {
                    marks.clear();
                }
                heard.extend(self.tracks[index].accept(marks, is_last));
            }
        }
        self.tracks.retain(|track| !track.is_quiet());
        heard.sort_by(|a, b| a.start_seconds.total_cmp(&b.start_seconds));
        heard
    }
}
