//! Finds Morse in audio, and reads it.
//!
//! 1. `crashes` says how far static lets each moment be trusted.
//! 2. `pitches` lists the tones that stand out of the spectrum, once a second, and a `track`
//!    follows each through a narrow `tuner`.
//! 3. Every so often `slicer` looks back over a track for the filter and threshold under which it
//!    is most like Morse, and at what `speed`. `marks` then weighs every moment against the noise,
//!    and `segment` finds the likeliest presses of the key.
//! 4. When a `transmission` ends, its sender's `fist` and `word_space` are learned, `spell` finds
//!    the likeliest text, and `plausibility` decides whether it was Morse at all.
//!
//! Nothing is spelled until the whole transmission is in, so the first character has the benefit
//! of the last.

mod crashes;
mod envelope;
mod fist;
mod marks;
mod maxima;
mod pitches;
mod plausibility;
mod segment;
mod slicer;
mod speed;
mod spell;
mod tick;
mod track;
mod transmission;
mod tuner;
mod word_space;

use std::ops::Range;

use crate::dsp::statistics::best_by;
use crate::dsp::{Chunk, Decoder, Ring};
use crashes::CrashMeter;
use pitches::{PitchFinder, PitchPeak};
use tick::{SAMPLES_PER_TICK, TICK_WINDOW, TickNumber};
use track::PitchTrack;
pub use transmission::ReceivedMorse;

/// Audio is examined in blocks of this many ticks.
const BLOCK_TICKS: TickNumber = 128;
/// A new track starts this far back, since a weak tone takes time to stand out.
const HISTORY_TICKS: TickNumber = 5 * BLOCK_TICKS;
/// Bounds time and memory on a crowded band.
const MOST_TRACKS: usize = 16;
/// When all tracks are taken, a tone must be this much stronger than one of them to replace it.
const EVICTION_RATIO: f32 = 4.0;

/// Finds Morse at any pitch and speed.
pub(crate) struct MorseDecoder {
    audio: Ring<f32>,
    /// How far to trust each tick that has been examined.
    weights: Ring<f32>,
    /// The samples under the windows of the ticks in hand.
    windows: Vec<f32>,
    pitches: PitchFinder,
    crashes: CrashMeter,
    tracks: Vec<PitchTrack>,
}

impl<Event: From<ReceivedMorse>> Decoder<Event> for MorseDecoder {
    fn process(&mut self, chunk: Chunk, events: &mut Vec<Event>) {
        self.audio.extend(chunk.samples);
        let block = self.now()..self.now() + BLOCK_TICKS;
        if samples_under(&block).end <= self.audio.span().end {
            self.examine(block);
            events.extend(self.review(false).into_iter().map(Event::from));
        }
    }

    fn finish(&mut self, events: &mut Vec<Event>) {
        let sample_count = self.audio.span().end + TICK_WINDOW as i64 / 2;
        self.examine(self.now()..sample_count / SAMPLES_PER_TICK as i64 + 1);
        events.extend(self.review(true).into_iter().map(Event::from));
    }
}

impl MorseDecoder {
    pub fn new() -> Self {
        Self::starting_at(0)
    }

    fn starting_at(tick: TickNumber) -> Self {
        let kept_samples = (HISTORY_TICKS + 2 * BLOCK_TICKS) as usize * SAMPLES_PER_TICK;
        Self {
            audio: Ring::starting_at(tick * SAMPLES_PER_TICK as i64, kept_samples),
            weights: Ring::starting_at(tick, HISTORY_TICKS as usize),
            windows: Vec::new(),
            pitches: PitchFinder::new(),
            crashes: CrashMeter::new(),
            tracks: Vec::new(),
        }
    }

    /// The first tick that has not been examined.
    fn now(&self) -> TickNumber {
        self.weights.span().end
    }

    /// Brings the tracks up to date with the next ticks, and opens any new ones.
    fn examine(&mut self, ticks: Range<TickNumber>) {
        read_windows(&self.audio, &ticks, &mut self.windows);
        // Any tone that could hide a crash has a track.
        let weights = if self.tracks.is_empty() && crashes::is_steady(&self.windows) {
            vec![1.0; ticks.clone().count()]
        } else {
            self.crashes.weights(&self.windows)
        };
        let middles = &self.windows[(TICK_WINDOW - SAMPLES_PER_TICK) / 2..];
        for pitch in self.pitches.find(middles, &weights) {
            self.follow(pitch, ticks.end);
        }
        for track in &mut self.tracks {
            track.listen(&self.windows, &weights);
        }
        self.weights.extend(&weights);
    }

    fn follow(&mut self, pitch: PitchPeak, heard_at: TickNumber) {
        if let Some(track) = self.tracks.iter_mut().find(|track| track.covers(pitch.hz)) {
            return track.sustain(pitch, heard_at);
        }
        if pitch.is_clear && self.tracks.len() < MOST_TRACKS {
            self.tracks.push(self.open_track(pitch, heard_at));
        } else if pitch.is_clear {
            let idle = (0..MOST_TRACKS).filter(|&index| !self.tracks[index].is_reading());
            let weakest = best_by(idle, |&index| -self.tracks[index].power())
                .filter(|&index| EVICTION_RATIO * self.tracks[index].power() < pitch.power);
            if let Some(index) = weakest {
                self.tracks[index] = self.open_track(pitch, heard_at);
            }
        }
    }

    /// A track that has heard all the history.
    fn open_track(&self, pitch: PitchPeak, heard_at: TickNumber) -> PitchTrack {
        let (history, mut windows) = (self.weights.span(), Vec::new());
        read_windows(&self.audio, &history, &mut windows);
        let mut track = PitchTrack::new(pitch, history.start, heard_at);
        track.listen(&windows, &self.weights.slices(history).concat());
        track
    }

    /// Looks for keying on each track that is due, and closes those that have gone quiet.
    fn review(&mut self, is_last: bool) -> Vec<ReceivedMorse> {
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

/// The numbers of the samples that the windows of some ticks cover.
fn samples_under(ticks: &Range<TickNumber>) -> Range<i64> {
    let (hop, reach) = (SAMPLES_PER_TICK as i64, TICK_WINDOW as i64 / 2);
    ticks.start * hop - reach..(ticks.end - 1) * hop + reach
}

fn read_windows(audio: &Ring<f32>, ticks: &Range<TickNumber>, windows: &mut Vec<f32>) {
    let samples = samples_under(ticks);
    windows.resize((samples.end - samples.start) as usize, 0.0);
    audio.read(samples.start, windows);
}

#[cfg(test)]
mod tests {
    use super::tick::TICKS_PER_SECOND;
    use super::*;
    use crate::traffic::morse::Keyer;

    #[test]
    fn a_call_is_read_as_the_count_of_ticks_passes_32_bits() {
        const CALL: &str = "CQ CQ DE WXY1234 K";
        let keyed = Keyer::new(20.0, 700.0).unwrap().key(CALL).unwrap();
        let first_tick = (1 << 32) - 4 * TICKS_PER_SECOND;
        let mut decoder = MorseDecoder::starting_at(first_tick);
        let mut heard: Vec<ReceivedMorse> = Vec::new();
        for samples in Vec::from_iter(keyed.samples(8000)).chunks(512) {
            let chunk = Chunk {
                samples,
                input_power: 0.5,
            };
            decoder.process(chunk, &mut heard);
        }
        decoder.finish(&mut heard);
        let [heard] = &heard[..] else {
            panic!("{heard:?}")
        };
        assert_eq!(heard.text, CALL);
        let end_seconds = first_tick as f64 / TICKS_PER_SECOND as f64 + keyed.seconds();
        assert!((heard.end_seconds - end_seconds).abs() < 0.05, "{heard:?}");
    }
}
