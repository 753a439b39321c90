//! The radiotelegraph alarm.
//!
//! A train of dashes is proposed in two ways: by timing each edge, which takes any keying that the
//! rules allow, and by folding a minute at a keyer's period, which reaches deeper into noise and
//! fading. Each is tried on the spectrogram first.

mod brief_gap;
mod envelope;
mod fold;
mod ridge;
mod train;

use arrayvec::ArrayVec;

use crate::detect::baseband::Baseband;
use crate::detect::candidate::{Candidate, Propose, Search};
use crate::detect::event::AlarmKind;
use crate::detect::history::MEMORY_SECONDS;
use crate::detect::limits::LONGEST_DASH_PERIOD_SECONDS;
use crate::detect::pass::Pass;
use crate::detect::pitch::Pitch;
use crate::detect::recent::RecentAudio;
use crate::detect::scope::Scope;
use crate::detect::span::Span;
use crate::spec::DASHES_TO_RING;
use envelope::DashEnvelope;
use train::{DashTrain, Slack};

const KIND: AlarmKind = AlarmKind::Radiotelegraph;
const TIMED_WINDOW_SECONDS: f64 = DASHES_TO_RING as f64 * LONGEST_DASH_PERIOD_SECONDS + 1.0;
/// Two dashes in a row may be lost.
const LONGEST_SILENCE_SECONDS: f64 = 13.0;
/// Bounds the work in a band that is dense with tones.
const MOST_EXAMINED: usize = 2;

pub(super) struct NarrowDashes {
    baseband: Baseband,
    envelope: DashEnvelope,
}

impl NarrowDashes {
    pub fn new() -> Self {
        Self {
            baseband: Baseband::new(),
            envelope: DashEnvelope::new(),
        }
    }

    pub fn search(
        &mut self,
        audio: &RecentAudio,
        pass: Pass,
        scope: &Scope,
        propose: &mut impl Propose,
    ) {
        let Some(since) = scope.since(KIND) else {
            return;
        };
        let admits =
            |search| move |it: &Pitch| scope.admits(KIND, search, &[it.hz_at(audio.now())]);
        if !self.search_timed(audio, since, admits(Search::Narrow), propose) && pass >= Pass::Deep {
            self.search_folded(audio, since, admits(Search::Long), propose);
        }
    }

    fn search_timed(
        &mut self,
        audio: &RecentAudio,
        since: f64,
        admits: impl Fn(&Pitch) -> bool,
        propose: &mut impl Propose,
    ) -> bool {
        let window = audio.last(TIMED_WINDOW_SECONDS, since);
        let mut examined = 0;
        for pitch in ridge::after_a_dash(&audio.spectrogram, window)
            .into_iter()
            .filter(admits)
        {
            self.envelope
                .trace_spectrogram(&audio.spectrogram, pitch, window);
            let Some(coarse) = self.envelope.trains(Slack::COARSE, |_| true).next() else {
                continue;
            };
            let window = window.since(coarse[0].start - LONGEST_DASH_PERIOD_SECONDS);
            self.trace(audio, pitch, window, &coarse);
            let hz = self.baseband.pitch().hz_at(window.centre());
            let is_real = |gap| brief_gap::is_long_enough(&audio.history, hz, gap);
            let mut trains = self.envelope.trains(Slack::EXACT, is_real);
            let is_found = trains.any(|it| propose(self.candidate(audio, Search::Narrow, &it)));
            examined += 1;
            if is_found || examined == MOST_EXAMINED {
                return is_found;
            }
        }
        false
    }

    fn search_folded(
        &mut self,
        audio: &RecentAudio,
        since: f64,
        admits: impl Fn(&Pitch) -> bool,
        propose: &mut impl Propose,
    ) {
        let window = audio.last(MEMORY_SECONDS - 0.5, since);
        let ridges = ridge::lasting(&audio.spectrogram, window)
            .into_iter()
            .filter(admits);
        let folds = ridges
            .filter_map(|pitch| Some((pitch, fold::search(&audio.spectrogram, pitch, window)?)));
        folds.take(MOST_EXAMINED).any(|(pitch, coarse)| {
            // The search folds only every other number of dashes, so there may be more.
            let start = coarse.train()[0].start - 2.0 * LONGEST_DASH_PERIOD_SECONDS;
            self.trace(audio, pitch, window.since(start), &coarse.train());
            let train = coarse.fit(&self.baseband, &self.envelope);
            train.is_some_and(|it| propose(self.candidate(audio, Search::Long, &it)))
        });
    }

    /// Proposes the last dashes that were heard with one more: timed by its edges, or failing that
    /// where the keyer's period puts it.
    pub fn follow(&mut self, audio: &RecentAudio, known: &Candidate, propose: &mut impl Propose) {
        let tone = &known.tones[0];
        let mut heard: DashTrain = tone.marks().rev().take(DASHES_TO_RING - 1).collect();
        heard.reverse();
        let (last_heard, dash_seconds) = (known.span().end, tone.mark_seconds());
        let window = audio.last(MEMORY_SECONDS - 0.5, heard[0].start);
        self.trace(audio, tone.pitch, window, &heard);

        let starts = last_heard - 0.2..last_heard + LONGEST_SILENCE_SECONDS;
        let timed = self.envelope.lone_dashes();
        let timed = timed.filter(|dash| starts.contains(&dash.start)).take(2);
        let due = (1..=3).map(|periods| {
            let end = last_heard + f64::from(periods) * known.period_seconds();
            Span::new(end - dash_seconds, end)
        });
        let due = due.filter(|dash| (0.6..4.0).contains(&(window.end - dash.end)));
        let next: ArrayVec<Span, 5> = timed.chain(due).collect();
        next.into_iter().any(|dash| {
            let mut train = heard.clone();
            train.push(dash.since(last_heard));
            ridge::tune(&mut self.baseband, &train);
            propose(self.candidate(audio, Search::Following, &train))
        });
    }

    /// Tunes the baseband to some dashes, and traces its envelope.
    fn trace(&mut self, audio: &RecentAudio, pitch: Pitch, window: Span, dashes: &[Span]) {
        self.baseband.measure(audio, pitch, window);
        ridge::tune(&mut self.baseband, dashes);
        // The pieces are short enough that a fading tone keeps its phase.
        let pieces = dashes.iter().flat_map(|it| it.trimmed(0.1).pieces(0.25));
        let power = self.baseband.pooled_power(pieces);
        self.envelope.trace_baseband(&self.baseband, power);
    }

    fn candidate(&self, audio: &RecentAudio, search: Search, dashes: &[Span]) -> Candidate {
        Candidate::of_dashes(search, self.baseband.pitch(), dashes, audio.now())
    }
}
