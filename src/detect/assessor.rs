//! Takes each candidate through the measurements, the rules and the judge to its follower.

use super::candidate::Candidate;
use super::deviation::Deviation;
use super::event::{AlarmKind, Event, Explanation, Verdict};
use super::follower::{Follower, Score};
use super::judge::Judge;
use super::measure::Measurer;
use super::recent::RecentAudio;
use super::rules;
use super::scope::{HoldOffs, Scope};
use super::tracker::Tracker;
use super::wide_spectrogram::WideSpectrogram;

/// Below this score, a second more of the same signal would change nothing.
const HOPELESS_SCORE: f32 = -4.0;

/// Stands in for the judge while that is being fitted.
pub(super) type Oracle = Box<dyn FnMut(&Explanation) -> f32 + Send + Sync>;

pub(super) struct Assessor {
    measurer: Measurer,
    judge: Judge,
    pub hold_offs: HoldOffs,
    pub followers: [Follower; AlarmKind::ALL.len()],
    pub tracker: Tracker,
    pub explains: bool,
    pub oracle: Option<Oracle>,
}

impl Assessor {
    pub fn new() -> Self {
        Self {
            measurer: Measurer::new(),
            judge: Judge::new(),
            hold_offs: HoldOffs::default(),
            followers: AlarmKind::ALL.map(Follower::new),
            tracker: Tracker::new(),
            explains: false,
            oracle: None,
        }
    }

    /// What is left to search, of the kinds that `is_wanted`.
    pub fn scope(&self, is_wanted: impl Fn(&Follower) -> bool) -> Scope {
        let starts = AlarmKind::ALL.map(|kind| {
            let is_sought = self.tracker.admits(kind) && is_wanted(&self.followers[kind as usize]);
            is_sought.then(|| self.tracker.reported_until(kind))
        });
        let hold_offs = self.hold_offs.clone();
        Scope { starts, hold_offs }
    }

    /// Says whether the candidate is part of an alarm.
    pub fn assess(
        &mut self,
        audio: &RecentAudio,
        wide: &mut WideSpectrogram,
        mut candidate: Candidate,
    ) -> bool {
        let kind = candidate.kind;
        let follower = &mut self.followers[kind as usize];
        let open = self.tracker.open(kind);
        let may_be_new = rules::is_long_enough(&candidate)
            && (rules::is_lawful(&candidate) || Deviation::of(&candidate).is_some())
            && !follower.holds_it(audio.now());
        if open.is_some_and(|open| open.holds(candidate.span()))
            || !self.tracker.admits(kind)
            || !(may_be_new || follower.would_continue(&candidate))
        {
            return false;
        }

        wide.catch_up(&audio.history);
        let measured = self.measurer.measure(audio, wide, &mut candidate);
        let since = self.tracker.reported_until(kind);
        let refusal = rules::refusal(audio, &candidate, measured.evidence, since);
        let threshold = self.judge.threshold(kind);
        let heard = measured.observation;
        let explanation = self.explains.then(|| Explanation {
            kind,
            start_seconds: heard.span.start.max(0.0),
            end_seconds: heard.span.end.min(self.tracker.clock_seconds),
            at_seconds: self.tracker.clock_seconds,
            snr_db: heard.snr_db(),
            tones_hz: heard.tones_hz.to_vec(),
            score: 0.0,
            threshold: threshold.into(),
            verdict: refusal.unwrap_or(Verdict::Unsure),
            measurements: measured.measurements.named(),
        });
        let value = match (&mut self.oracle, &explanation) {
            (Some(oracle), Some(explanation)) => oracle(explanation),
            _ => self.judge.score(kind, &measured.measurements.values),
        };

        if value < HOPELESS_SCORE {
            self.hold_offs.add(&candidate, audio.now());
        }

        // The explanation comes before any event that it explains.
        let place = self.tracker.events.len();
        let score = Score { value, threshold };
        let verdict = follower.take(candidate, heard, refusal, score, &mut self.tracker);
        if let Some(mut explanation) = explanation {
            (explanation.score, explanation.verdict) = (value.into(), verdict);
            let event = Event::Candidate(explanation);
            self.tracker.events.insert(place, event);
        }
        verdict == Verdict::Believed
    }

    /// Ends whatever has timed out by `now`.
    pub fn expire(&mut self, now: f64) {
        self.tracker.expire(now);
        for follower in &mut self.followers {
            follower.expire(now, &mut self.tracker);
        }
    }
}
