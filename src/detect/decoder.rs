//! The detector at the working rate: two spectrograms, a search in each, and one assessor for both.

use super::assessor::{Assessor, Oracle};
use super::candidate::Candidate;
use super::event::{AlarmKind, Event};
use super::history::RATE_HZ;
use super::narrow::NarrowSearch;
use super::pass::Pass;
use super::recent::RecentAudio;
use super::squelch::Squelch;
use super::tracker::BEFORE_INPUT_SECONDS;
use super::wide::WideSearch;
use super::wide_spectrogram::WideSpectrogram;
use crate::dsp::{Chunk, Decoder};

/// Silence after the input, so that a last dash has an end to be seen.
const CLOSING_SILENCE_SECONDS: f64 = 0.7;

pub(crate) struct AlarmDecoder {
    audio: RecentAudio,
    /// It is measured only when something needs it.
    wide_spectrogram: WideSpectrogram,
    /// Of the chunks that make up the latest frame.
    input_powers: [f32; 6],
    narrow: NarrowSearch,
    squelch: Squelch,
    wide: WideSearch,
    assessor: Assessor,
}

impl Decoder<Event> for AlarmDecoder {
    fn process(&mut self, chunk: Chunk, events: &mut Vec<Event>) {
        self.take(chunk, f64::INFINITY);
        events.append(&mut self.assessor.tracker.events);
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
        self.assessor.expire(f64::INFINITY);
        events.append(&mut self.assessor.tracker.events);
    }
}

impl AlarmDecoder {
    pub fn new() -> Self {
        Self {
            audio: RecentAudio::new(),
            wide_spectrogram: WideSpectrogram::new(),
            input_powers: Default::default(),
            narrow: NarrowSearch::new(),
            squelch: Squelch::new(),
            wide: WideSearch::new(),
            assessor: Assessor::new(),
        }
    }

    /// From now on, also gives an event for each candidate. An oracle scores them in the judge's place.
    pub fn explain(&mut self, oracle: Option<Oracle>) {
        (self.assessor.explains, self.assessor.oracle) = (true, oracle);
    }

    fn take(&mut self, chunk: Chunk, end_seconds: f64) {
        self.audio.history.extend(chunk.samples);
        self.assessor.tracker.clock_seconds =
            (self.audio.history.length() as f64 / RATE_HZ).min(end_seconds);
        self.input_powers.rotate_right(1);
        self.input_powers[0] = chunk.input_power;
        let input_power = self.input_powers.into_iter().fold(0.0, f32::max);
        self.wide_spectrogram
            .advance(&self.audio.history, input_power);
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
        let (audio, assessor) = (&self.audio, &mut self.assessor);
        let (wide, now) = (&mut self.wide_spectrogram, audio.now());
        assessor.hold_offs.expire(now);
        for kind in AlarmKind::ALL.into_iter().filter(|_| pass >= Pass::Deep) {
            if let Some(open) = assessor.tracker.open(kind)
                && let Some(known) = assessor.followers[kind as usize].followed().cloned()
            {
                let window = audio.last(open.timeout_seconds() + 1.0, BEFORE_INPUT_SECONDS);
                let mut propose = |it: Candidate| assessor.assess(audio, wide, it);
                self.narrow.follow(audio, &known, window, &mut propose);
            }
        }
        let scope = assessor.scope(|follower| !follower.holds_it(now));
        let mut propose = |it: Candidate| assessor.assess(audio, wide, it);
        self.narrow.search(audio, pass, &scope, &mut propose);
        if self.squelch.is_open(&audio.history) {
            wide.catch_up(&audio.history);
            for candidate in self.wide.search(audio, wide, &assessor.scope(|_| true)) {
                assessor.assess(audio, wide, candidate);
            }
        }
        // An alarm is followed only on a deep pass, and must not time out before that.
        if pass >= Pass::Deep {
            assessor.expire(now);
        }
    }
}
