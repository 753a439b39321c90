//! Follows one kind of signal from candidate to candidate: until it is believed, while it sounds,
//! or until it has stopped and is left a suspect.

use super::candidate::{Candidate, Search};
use super::deviation::Deviation;
use super::event::{AlarmKind, Verdict};
use super::rules::is_lawful;
use super::tracker::{Average, DASH_OVERDUE_SECONDS, Observation, Tracker};

/// From this score an alarm that has begun goes on, and the judge is unsure of a new one.
const EVEN_ODDS: f32 = 0.0;
/// A tone this near to one that is followed is the same.
const SAME_PITCH_HZ: f64 = 50.0;
/// Tones that have gone unheard for this long are sought again, as the receiver may have been retuned.
const MISSING_TONES_SECONDS: f64 = 3.0;

/// A suspect is audible (-4 dB), and has lasted this long or for this many dashes.
const LEAST_SUSPECT_SNR: f32 = 0.4;
const SHORTEST_SUSPECT_SECONDS: f64 = 8.0;
const FEWEST_SUSPECT_DASHES: usize = 6;
/// It has stopped when it goes unheard for this long, and is reported then or at the second length.
const SUSPECT_TIMEOUT_SECONDS: f64 = 20.0;
const LONGEST_SUSPECT_SECONDS: f64 = 62.0;

pub(super) struct Follower {
    kind: AlarmKind,
    /// The open alarm, as it was last heard.
    followed: Option<Candidate>,
    unconfirmed: Option<Unconfirmed>,
}

/// A signal that may be an alarm or a suspect, from when it was first heard.
struct Unconfirmed {
    heard: Average,
    /// Why it is a suspect, once it is one.
    deviation: Option<Deviation>,
    is_reported: bool,
}

/// The judge's score, and what it needs to be.
#[derive(Clone, Copy)]
pub(super) struct Score {
    pub value: f32,
    pub threshold: f32,
}

impl Follower {
    pub fn new(kind: AlarmKind) -> Self {
        Self {
            kind,
            followed: None,
            unconfirmed: None,
        }
    }

    pub fn followed(&self) -> Option<&Candidate> {
        self.followed.as_ref()
    }

    /// Whether the open alarm has been heard as lately as it should have been.
    pub fn holds_it(&self, now: f64) -> bool {
        let missing_seconds = match self.kind {
            AlarmKind::Radiotelegraph => DASH_OVERDUE_SECONDS,
            _ => MISSING_TONES_SECONDS,
        };
        self.followed()
            .is_some_and(|it| now - it.span().end < missing_seconds)
    }

    /// Whether a candidate is more of the open alarm, if it is anything.
    pub fn would_continue(&self, candidate: &Candidate) -> bool {
        self.followed().is_some_and(|followed| {
            let at = candidate.span().end.min(followed.span().end);
            let [known_hz, hz] = [followed, candidate].map(|it| it.tones[0].pitch.hz_at(at));
            candidate.search == Search::Following
                || (known_hz - hz).abs() < SAME_PITCH_HZ && is_lawful(candidate)
        })
    }

    /// `refusal` is the rule that it breaks, which only a signal that is new must keep.
    pub fn take(
        &mut self,
        candidate: Candidate,
        mut heard: Observation,
        refusal: Option<Verdict>,
        score: Score,
        tracker: &mut Tracker,
    ) -> Verdict {
        if self.would_continue(&candidate) {
            if score.value < EVEN_ODDS {
                return Verdict::LookAlike;
            }
            // So little evidence must not move the start.
            let start = tracker.open(self.kind).map_or(0.0, |it| it.last_heard());
            heard.span = heard.span.since(start);
        } else if score.value < EVEN_ODDS {
            return Verdict::LookAlike;
        } else if let Some(refusal) = refusal {
            return refusal;
        } else if score.value < score.threshold || !is_lawful(&candidate) {
            return self.note(&candidate, heard, score);
        } else if let Some(earlier) = self.unconfirmed.take()
            && earlier.is_at_pitch_of(&heard)
        {
            heard.span = heard.span.union(earlier.heard.mean.span);
        }
        tracker.hear(self.kind, heard);
        self.followed = Some(candidate);
        Verdict::Believed
    }

    /// Remembers a signal that is not yet believed, or that is outside the rules.
    fn note(&mut self, candidate: &Candidate, heard: Observation, score: Score) -> Verdict {
        let is_known = self
            .unconfirmed
            .as_ref()
            .is_some_and(|it| it.is_at_pitch_of(&heard));
        let (verdict, deviation) = if is_lawful(candidate) {
            (Verdict::Unsure, Some(Deviation::Unclear))
        } else if is_known || score.value >= score.threshold {
            (Verdict::OutsideRules, Deviation::of(candidate))
        } else {
            return Verdict::OutsideRules;
        };
        let is_lasting = match self.kind {
            AlarmKind::Radiotelegraph => candidate.tones[0].cycles.len() >= FEWEST_SUSPECT_DASHES,
            _ => heard.span.seconds() > SHORTEST_SUSPECT_SECONDS,
        };
        let deviation = deviation.filter(|_| is_lasting && heard.snr > LEAST_SUSPECT_SNR);
        match &mut self.unconfirmed {
            Some(known) if known.is_at_pitch_of(&heard) => {
                known.heard.add(&heard);
                known.deviation = deviation.or(known.deviation);
            }
            Some(known) if known.deviation.is_some() => {}
            place => {
                *place = Some(Unconfirmed {
                    heard: Average::new(heard),
                    deviation,
                    is_reported: false,
                });
            }
        }
        verdict
    }

    /// Lets go of an alarm that has ended, and reports a suspect that has stopped or gone on long.
    pub fn expire(&mut self, now: f64, tracker: &mut Tracker) {
        self.followed.take_if(|_| tracker.open(self.kind).is_none());
        let Some(known) = &mut self.unconfirmed else {
            return;
        };
        let heard = &known.heard.mean;
        let has_stopped = now - heard.span.end > SUSPECT_TIMEOUT_SECONDS;
        if let Some(deviation) = known.deviation
            && !known.is_reported
            && (has_stopped || heard.span.seconds() > LONGEST_SUSPECT_SECONDS)
        {
            tracker.suspect(self.kind, heard, deviation);
            known.is_reported = true;
        }
        self.unconfirmed.take_if(|_| has_stopped);
    }
}

impl Unconfirmed {
    fn is_at_pitch_of(&self, heard: &Observation) -> bool {
        let mut pairs = self.heard.mean.tones_hz.iter().zip(&heard.tones_hz);
        pairs.all(|(known_hz, hz)| (known_hz - hz).abs() < SAME_PITCH_HZ)
    }
}
