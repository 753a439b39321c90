//! The radiotelephone alarm and the navigational warning, and the tones that are nearly the alarm.

mod cycles;
mod search;
mod verdict;

use super::deviation::{Deviation, are_lawful_tones};
use crate::detect::event::AlarmKind;
use crate::detect::limits::{PERIOD_SECONDS, SHORTEST_WARNING_SECONDS, is_period_in, tone_band_hz};
use crate::detect::recent::RecentAudio;
use crate::detect::span::Span;
use crate::detect::tracker::{Average, Ear, LONGEST_SUSPECT_SECONDS, Observation, Tracker};
use crate::detect::wide::mean_spectrum::TONE_BINS;
use crate::detect::wide_spectrogram::frames_in;
use cycles::{CycleRun, ToneBins};
use search::SwingSearch;

/// Tones are sounding if this many seconds hold a run with this score: three good cycles.
const RECENT_SECONDS: f64 = 4.5;
const SOUNDING_SCORE: f32 = 0.9;
/// They are judged on up to this many seconds, and need this score: nine good cycles or so.
const JUDGED_SECONDS: f64 = 15.0;
const CONVINCING_SCORE: f32 = 3.0;
/// A watch receiver answers in 4 to 6 s, and shorter warbles are common.
const SHORTEST_ALARM_SECONDS: f64 = 4.2;
const SHORTEST_SUSPECT_SECONDS: f64 = 8.0;
/// Tones that have gone unheard for this long have stopped, and have not just faded.
const TIMEOUT_SECONDS: f64 = 10.0;

pub(super) struct WideTones {
    search: SwingSearch,
    pair: Option<HeardTones>,
    lone: Option<HeardTones>,
}

/// What some keyed tones have turned out to be, from the least important up.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Status {
    Unknown,
    Suspect,
    ReportedSuspect,
    Alarm,
}

/// Tones that take turns, or one that goes on and off, followed from when they were first heard.
struct HeardTones {
    kind: AlarmKind,
    bins: ToneBins,
    span: Option<Span>,
    status: Status,
    /// The measurements that made it a suspect.
    suspect: Option<Average>,
}

impl WideTones {
    pub fn new() -> Self {
        Self {
            search: SwingSearch::new(),
            pair: None,
            lone: None,
        }
    }

    pub fn listen(&mut self, audio: &RecentAudio, tracker: &mut Tracker) {
        let found = self
            .search
            .run(&audio.wide, frames_in(audio.last(0.0, 0.0)).end);
        let pair = found
            .pair
            .map(|bins| HeardTones::new(AlarmKind::Radiotelephone, &bins));
        follow_best(&mut self.pair, pair, audio, tracker);
        if tracker.open(AlarmKind::Radiotelephone).is_none() {
            let lone = found
                .upper
                .map(|bin| HeardTones::new(AlarmKind::NavigationalWarning, &[bin]));
            follow_best(&mut self.lone, lone, audio, tracker);
        }
    }

    pub fn finish(&mut self, tracker: &mut Tracker) {
        if let Some(pair) = &mut self.pair {
            pair.report_suspect(tracker);
        }
    }
}

/// Goes on with the followed tones, unless those just found are others that matter as much.
fn follow_best(
    followed: &mut Option<HeardTones>,
    mut found: Option<HeardTones>,
    audio: &RecentAudio,
    tracker: &mut Tracker,
) {
    if let Some(mut stopped) = followed.take_if(|tones| tones.has_stopped(audio, tracker)) {
        stopped.report_suspect(tracker);
    }
    if let Some(tones) = followed {
        if let Some(same) = found.take_if(|found| found.is_near(tones)) {
            tones.bins = same.bins;
        }
        tones.listen(audio, tracker);
    }
    if let Some(mut found) = found {
        found.listen(audio, tracker);
        let matters_as_much =
            |old: &HeardTones| found.status >= old.status && found.last_heard() > old.last_heard();
        if found.span.is_some()
            && followed
                .as_ref()
                .is_none_or(|old| found.status > old.status || matters_as_much(old))
        {
            *followed = Some(found);
        }
    }
}

impl HeardTones {
    fn new(kind: AlarmKind, bins: &[usize]) -> Self {
        Self {
            kind,
            bins: bins.iter().copied().collect(),
            span: None,
            status: Status::Unknown,
            suspect: None,
        }
    }

    fn is_near(&self, other: &Self) -> bool {
        self.bins
            .iter()
            .zip(&other.bins)
            .all(|(bin, other)| bin.abs_diff(*other) <= TONE_BINS)
    }

    fn last_heard(&self) -> Option<f64> {
        self.span.map(|span| span.end)
    }

    fn has_stopped(&self, audio: &RecentAudio, tracker: &Tracker) -> bool {
        self.last_heard() < Some(audio.now() - TIMEOUT_SECONDS)
            || self.status == Status::Alarm && tracker.open(self.kind).is_none()
    }

    fn listen(&mut self, audio: &RecentAudio, tracker: &mut Tracker) {
        let since = tracker.reported_until(self.kind);
        let find = |seconds| CycleRun::find(&audio.wide, &self.bins, audio.last(seconds, since));
        let Some(recent) = find(RECENT_SECONDS).filter(|run| run.score > SOUNDING_SCORE) else {
            return;
        };
        if Some(recent.span().end) <= self.last_heard() {
            return;
        }
        let span = self
            .span
            .map_or(recent.span(), |span| span.union(recent.span()));
        self.span = Some(span);

        // An open alarm needs little to go on, even at a new pitch.
        let is_open = tracker.open(self.kind).is_some();
        if self.status == Status::Alarm
            || is_open && self.is_lawful(&recent.observation()) && verdict::judge(&recent).is_ok()
        {
            self.status = Status::Alarm;
            return tracker.hear(
                self.kind,
                Ear::Wide,
                Observation {
                    span,
                    ..recent.observation()
                },
            );
        }
        if verdict::may_begin(self.kind, span.seconds()).is_err() {
            return;
        }
        let Some(run) = find(JUDGED_SECONDS).filter(|run| run.score > CONVINCING_SCORE) else {
            return;
        };
        if verdict::judge(&run).is_err() {
            return;
        }
        let heard = Observation {
            span: span.union(run.span()),
            ..run.observation()
        };
        let shortest_seconds = match self.kind {
            AlarmKind::NavigationalWarning => SHORTEST_WARNING_SECONDS,
            _ => SHORTEST_ALARM_SECONDS,
        };
        if !self.is_lawful(&heard) {
            self.suspect(&heard, tracker);
        } else if run.span().seconds() > shortest_seconds {
            self.status = Status::Alarm;
            tracker.hear(self.kind, Ear::Wide, heard);
        }
    }

    fn is_lawful(&self, heard: &Observation) -> bool {
        is_period_in(heard.period_seconds, PERIOD_SECONDS)
            && match heard.tones_hz[..] {
                [upper_hz, lower_hz] => are_lawful_tones([upper_hz, lower_hz]),
                _ => tone_band_hz(0).contains(&heard.tones_hz[0]),
            }
    }

    fn suspect(&mut self, heard: &Observation, tracker: &mut Tracker) {
        if heard.span.seconds() < SHORTEST_SUSPECT_SECONDS || self.status > Status::Suspect {
            return;
        }
        self.status = Status::Suspect;
        match &mut self.suspect {
            Some(average) => average.add(heard),
            None => self.suspect = Some(Average::new(heard.clone())),
        }
        if heard.span.seconds() > LONGEST_SUSPECT_SECONDS {
            self.report_suspect(tracker);
        }
    }

    fn report_suspect(&mut self, tracker: &mut Tracker) {
        if self.status == Status::Suspect
            && let (Some(Average { mean, .. }), Some(span)) = (&self.suspect, self.span)
            && let [upper_hz, lower_hz] = mean.tones_hz[..]
            && let Some(deviation) = Deviation::of_tones([upper_hz, lower_hz], mean.period_seconds)
        {
            let heard = Observation {
                span: span.union(mean.span),
                ..mean.clone()
            };
            tracker.suspect(self.kind, &heard, || deviation.explain());
            self.status = Status::ReportedSuspect;
        }
    }
}
