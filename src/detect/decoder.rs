//! The detector at the working rate: two spectrograms, an ear on each, and one tracker for both.

use super::event::Event;
use super::history::RATE_HZ;
use super::narrow::NarrowEar;
use super::pass::Pass;
use super::recent::RecentAudio;
use super::squelch::Squelch;
use super::tracker::Tracker;
use super::wide::WideEar;
use crate::dsp::{Chunk, Decoder};

/// Silence after the input, so that a last dash has an end to be seen.
const CLOSING_SILENCE_SECONDS: f64 = 0.7;

pub(crate) struct AlarmDecoder {
    audio: RecentAudio,
    /// Of the chunks that make up the latest frame.
    input_powers: [f32; 6],
    narrow: NarrowEar,
    squelch: Squelch,
    wide: WideEar,
    tracker: Tracker,
}

impl Decoder<Event> for AlarmDecoder {
    fn process(&mut self, chunk: Chunk, events: &mut Vec<Event>) {
        self.take(chunk, f64::INFINITY);
        events.append(&mut self.tracker.events);
    }

    fn finish(&mut self, events: &mut Vec<Event>) {
        const SILENCE: Chunk = Chunk {
            samples: &[0.0; 512],
            input_power: 0.0,
        };
        let end_seconds = self.audio.history.length() as f64 / RATE_HZ;
        while self.audio.now() < end_seconds + CLOSING_SILENCE_SECONDS {
            self.take(SILENCE, end_seconds);
        }
        self.listen(Pass::Thorough);
        self.wide.finish(&mut self.tracker);
        self.tracker.expire(f64::INFINITY);
        events.append(&mut self.tracker.events);
    }
}

impl AlarmDecoder {
    pub fn new() -> Self {
        Self {
            audio: RecentAudio::new(),
            input_powers: Default::default(),
            narrow: NarrowEar::new(),
            squelch: Squelch::new(),
            wide: WideEar::new(),
            tracker: Tracker::new(),
        }
    }

    fn take(&mut self, chunk: Chunk, end_seconds: f64) {
        self.audio.history.extend(chunk.samples);
        self.tracker.clock_seconds =
            (self.audio.history.length() as f64 / RATE_HZ).min(end_seconds);
        self.input_powers.rotate_right(1);
        self.input_powers[0] = chunk.input_power;
        let input_power = self.input_powers.into_iter().fold(0.0, f32::max);
        self.audio.wide.advance(&self.audio.history, input_power);
        while self
            .audio
            .spectrogram
            .advance(&self.audio.history, input_power)
        {
            if let Some(pass) = Pass::due(self.audio.spectrogram.count()) {
                self.listen(pass);
            }
        }
    }

    fn listen(&mut self, pass: Pass) {
        self.narrow.listen(&self.audio, pass, &mut self.tracker);
        if self.squelch.is_open(&self.audio.history) {
            self.audio.wide.catch_up(&self.audio.history);
            self.wide.listen(&self.audio, &mut self.tracker);
        }
        // The narrow ear follows an alarm only on a deep pass, and must have its say first.
        if pass >= Pass::Deep {
            self.tracker.expire(self.audio.now());
        }
    }
}
